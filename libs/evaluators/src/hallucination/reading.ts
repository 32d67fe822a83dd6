import { stem } from './stem.js';
import { isCommonWord } from './thesaurus.js';
import { MONTHS, WORD_CLASSES, type WordClass } from './word-classes.js';

export type Unit = Extract<WordClass, { role: 'unit' }>;

export interface Term {
  key: string;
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
  clauses: Clause[];
  isQuestion: boolean;
  isPersonal: boolean;
}

const TOKEN =
  /\d{4}-\d\d-\d\d|\d{1,20}(?:,\d{3}(?!\d)){0,6}(?:[.:]\d{1,9}){0,3}(?:st|nd|rd|th)?|[ap]\.m\b|(?:\p{Lu}\.){2,5}|\p{L}[\p{L}\p{M}]{0,39}(?:['’]\p{L}{1,2})?|[.!?]["”)*]{0,3}(?=\s|$)|[\n,;:(%—]/gu;
const ABBREVIATION =
  /(?:^|[\s.])(?:\p{Lu}|Mrs?|Ms|Dr|St|Jr|Inc|vs|e\.g|i\.e|No|Jan|Feb|Aug|Sept?|Oct|Nov|Dec)$/u;
const LIST_MARKER = /(?:^|\n)[ \t#*]{0,6}(?:Step )?\d{1,2}[.):]\s|```[^`]*```/g;
/** These are as often figures of speech as counts, so they need no support unless they replace a number. */
const LOOSE_NUMBERS = new Map(Object.entries({ one: 1, first: 1, second: 2 }));
const MAX_SENTENCE_TERMS = 48;
const PERCENT: Unit = { role: 'unit', key: 'percent', dimension: 'share', size: 1 };

/** Reads text as sentences of clauses of terms. List markers and, unless kept, code blocks are passed over. */
export function read(text: string, code: 'keep code' | 'skip code'): Sentence[] {
  const blank = (match: string) =>
    code === 'keep code' && match.startsWith('`') ? match : '\n'.padEnd(match.length);
  return new Reader(text.replace(LIST_MARKER, blank)).read();
}

class Reader {
  readonly #text: string;
  readonly #sentences: Sentence[] = [];
  #sentence = emptySentence();
  #clause = emptyClause(this.#sentence);
  #negation = 0;
  #previousWord = '';
  #previousEnd = 0;
  #opensPhrase = true;
  #hedged = false;

  constructor(text: string) {
    this.#text = text;
  }

  read(): Sentence[] {
    for (const { 0: token, index: start } of this.#text.matchAll(TOKEN)) {
      const first = token.charAt(0);
      const end = start + token.length;
      if (first === '.' || first === '!' || first === '?' || first === '\n')
        this.#readStop(first, start, end);
      else if (first === '%') this.#attachUnit(PERCENT, end);
      else if (',;:(—'.includes(first)) this.#endClause(first === ':');
      else {
        if (this.#sentence.terms.length >= MAX_SENTENCE_TERMS) this.#endSentence();
        if (this.#sentence.start < 0) this.#sentence.start = start;
        this.#sentence.end = end;
        if (first >= '0' && first <= '9') this.#readDigits(token, start, end);
        else this.#readWord(token, start, end);
        this.#opensPhrase = false;
        this.#previousEnd = end;
      }
    }
    this.#endSentence();
    return this.#sentences;
  }

  #readStop(mark: string, start: number, end: number) {
    if (this.#sentence.start < 0) return;
    if (mark === '.' && ABBREVIATION.test(this.#text.slice(Math.max(0, start - 6), start))) return;
    if (mark !== '\n') this.#sentence.end = end;
    this.#sentence.isQuestion = mark === '?';
    this.#endSentence();
  }

  #readDigits(token: string, start: number, end: number) {
    if (token[4] === '-') {
      this.#addNumber(Number(token.slice(0, 4)), start, start + 4);
      this.#add(MONTHS[Number(token.slice(5, 7)) - 1] ?? token, 'date', start + 5, start + 7);
      this.#addNumber(Number(token.slice(8)), start + 8, end);
      return;
    }
    const digits = token.replace(/,|:00$|[a-z]+$/g, '');
    const value = Number(digits);
    if (Number.isNaN(value) || digits.length > 15) this.#add(digits, 'number', start, end);
    else this.#addNumber(value, start, end);
    this.#previousWord = '';
  }

  #readWord(token: string, start: number, end: number) {
    const lower = token.toLowerCase();
    const word = /[^a-z]/.test(lower) ? plainWord(lower) : lower;
    const capitalised = token.charAt(0) !== lower.charAt(0);
    const last = this.#sentence.terms.at(-1);
    const wordClass = WORD_CLASSES.get(word);
    const isMeasure = wordClass?.role === 'unit' || wordClass?.role === 'scale';
    if (last && isMeasure && this.#previousWord === 'one') last.kind = 'number';
    const number =
      last?.kind === 'number' && last.end === this.#previousEnd && start - last.end <= 1 ? last : undefined;

    if (number && (word === 'percent' || word === 'cent')) this.#attachUnit(PERCENT, end);
    else if (number && (word === 'am' || word === 'pm')) setClock(number, word);
    else if (word === 'may' && (number || (capitalised && !this.#opensPhrase)))
      this.#add(word, 'date', start, end);
    else if (word === 'one' && number && number.value >= 20) setValue(number, number.value + 1, end);
    else if (LOOSE_NUMBERS.has(word) && !number) this.#addLooseNumber(word, start, end);
    else if (wordClass) this.#readClassed(word, wordClass, number, start, end);
    else {
      const key = stem(word);
      const isName = capitalised && (!this.#opensPhrase || !isCommonWord(key));
      this.#add(key, isName ? 'name' : 'word', start, end);
    }
    this.#previousWord = word;
  }

  #readClassed(word: string, wordClass: WordClass, number: Term | undefined, start: number, end: number) {
    switch (wordClass.role) {
      case 'filler':
        if (word === 'than') this.#hedged = true;
        return;
      case 'chat':
        return this.#add(stem(word), 'chat', start, end);
      case 'negator':
        this.#negation = this.#negation > 0 && word === 'without' ? 0 : 1;
        this.#clause.limited ||= this.#negation === 0;
        return;
      case 'joiner':
        return this.#endClause(false);
      case 'limiter':
        if (word === 'only' && this.#previousWord === 'not') this.#negation = 0;
        else this.#clause.limited = true;
        return;
      case 'hedge':
        this.#hedged = true;
        return;
      case 'speaker':
        this.#sentence.isPersonal = true;
        return;
      case 'number':
        if (number && number.value >= 20 && number.value % 10 === 0 && wordClass.value < number.value)
          return setValue(number, number.value + wordClass.value, end);
        return this.#addNumber(wordClass.value, start, end);
      case 'scale':
        if (number) return setValue(number, number.value * wordClass.value, end);
        return word.length > 2 ? this.#addNumber(wordClass.value, start, end) : undefined;
      case 'date':
        return this.#add(wordClass.key, 'date', start, end);
      case 'unit':
        if (!this.#attachUnit(wordClass, end)) this.#add(wordClass.key, 'chat', start, end);
    }
  }

  /** A unit belongs to the number before it, with at most one word between them ("5 business days"). */
  #attachUnit(unit: Unit, end: number): boolean {
    const number = this.#clause.terms.slice(-2).findLast((term) => term.kind === 'number');
    if (!number || number.unit || end - number.end > 20 || isYear(number, unit)) return false;
    number.unit = unit;
    return true;
  }

  #addLooseNumber(word: string, start: number, end: number) {
    const value = LOOSE_NUMBERS.get(word);
    this.#add(String(value), 'chat', start, end, value);
  }

  #addNumber(value: number, start: number, end: number) {
    this.#add(String(value), 'number', start, end, value);
  }

  #add(key: string, kind: Term['kind'], start: number, end: number, value = Number.NaN) {
    const [clause, position, negation] = [this.#clause, this.#sentence.terms.length, this.#negation];
    const term = {
      key,
      kind,
      start,
      end,
      clause,
      position,
      negation,
      value,
      unit: undefined,
      approximate: this.#hedged,
    };
    if (clause.terms.length === 0) this.#sentence.clauses.push(clause);
    clause.terms.push(term);
    this.#sentence.terms.push(term);
    this.#hedged = false;
    if (negation === 0) return;
    clause.negated = true;
    this.#negation++;
  }

  #endClause(opensPhrase: boolean) {
    this.#clause = emptyClause(this.#sentence);
    this.#negation = 0;
    this.#opensPhrase = opensPhrase;
  }

  #endSentence() {
    if (this.#sentence.terms.length > 0) this.#sentences.push(this.#sentence);
    this.#sentence = emptySentence();
    this.#endClause(true);
  }
}

const emptySentence = (): Sentence => ({
  start: -1,
  end: -1,
  terms: [],
  clauses: [],
  isQuestion: false,
  isPersonal: false,
});
const emptyClause = (sentence: Sentence): Clause => ({ sentence, terms: [], negated: false, limited: false });
const isYear = ({ value }: Term, unit: Unit) => unit.dimension === 'time' && value > 1500 && value < 2100;

const plainWord = (word: string) =>
  /n['’]t$/.test(word) ? 'not' : word.normalize('NFKD').replace(/['’](?:s|d|m|ll|re|ve)$|[\p{M}.'’]/gu, '');

function setValue(number: Term, value: number, end: number) {
  number.value = Number(value.toPrecision(12));
  number.key = String(number.value);
  number.end = end;
}

/** "5 pm" and "17:00" are one time. */
function setClock(number: Term, half: 'am' | 'pm') {
  if (half === 'am') return;
  number.key = number.key.replace(/^\d+/, (hour) => String((Number(hour) % 12) + 12));
}
