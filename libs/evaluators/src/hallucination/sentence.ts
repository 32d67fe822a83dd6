import type { Entry } from './thesaurus.js';
import type { WordClass } from './word-classes.js';

export type Unit = Extract<WordClass, { role: 'unit' }>;

export interface Term {
  key: string;
  /** What the thesaurus says of the key. */
  entry: Readonly<Entry>;
  /** A `chat` term supports a claim when the reference has it, and costs nothing when it does not. */
  kind: 'word' | 'chat' | 'name' | 'number' | 'date';
  start: number;
  end: number;
  clause: Clause;
  /** Its place among its sentence's terms. */
  position: number;
  /** How many terms into a negation it stands, from 1; 0 outside one. */
  negation: number;
  value: number;
  unit: Unit | undefined;
  /** The sign before an amount of money. */
  currency: string | undefined;
  approximate: boolean;
}

export interface Clause {
  sentence: Sentence;
  terms: Term[];
  negated: boolean;
  /** Has a condition ("unless", "only"), under which a negation can restate a positive rule. */
  limited: boolean;
}

export interface Sentence {
  start: number;
  end: number;
  terms: Term[];
  /** Every word and number, function words included. */
  words: string[];
  clauses: Clause[];
  isQuestion: boolean;
  isPersonal: boolean;
}

export const emptySentence = (): Sentence => ({
  start: -1,
  end: -1,
  terms: [],
  words: [],
  clauses: [],
  isQuestion: false,
  isPersonal: false,
});
export const emptyClause = (sentence: Sentence): Clause => ({
  sentence,
  terms: [],
  negated: false,
  limited: false,
});

export function setValue(number: Term, value: number, end: number) {
  number.value = Number(value.toPrecision(12));
  number.key = String(number.value);
  number.end = end;
}

/** "5 pm" and "17:00" are one time. */
export function setClock(number: Term, half: 'am' | 'pm') {
  if (half === 'am') return;
  number.key = number.key.replace(/^\d+/, (hour) => String((Number(hour) % 12) + 12));
}
