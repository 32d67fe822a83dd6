import { isDigit, isLetterAt, SPACE } from '../characters.js';
import {
  emptyClause,
  emptySentence,
  type Sentence,
  setClock,
  setValue,
  type Term,
  type Unit,
} from './sentence.js';
import { entryOf } from './thesaurus.js';
import { LOOSE_NUMBERS, MONTHS, type WordClass } from './word-classes.js';
import { endOfWord, type Word, words } from './words.js';

const NUMBER = /\d{4}-\d\d-\d\d|\d{1,20}(?:,\d{3}(?!\d)){0,6}(?:[.:]\d{1,9}){0,3}(?:st|nd|rd|th)?/y;
const LIST_MARKER = /(?:^|\n)[ \t#*]{0,6}(?:Step )?\d{1,2}[.):]\s|```[^`]*```/g;
const CURRENCIES = new Set('$€£¥₹');
const MAX_SENTENCE_TERMS = 48;
const PERCENT: Unit = { role: 'unit', key: 'percent', dimension: 'share', size: 1 };

/** Reads text as sentences of clauses of terms. List markers and, unless kept, code blocks are passed over. */
export function* read(text: string, code: 'keep code' | 'skip code'): Generator<Sentence> {
  const blank = (match: string) =>
    code === 'keep code' && match.startsWith('`') ? match : '\n'.padEnd(match.length);
  const reader = new Reader(text.replace(LIST_MARKER, blank));
  // One at a time, because keeping a long text's sentences costs more in garbage collection than reading them.
  for (let sentence = reader.next(); sentence; sentence = reader.next()) yield sentence;
}

class Reader {
  readonly #text: string;
  readonly #sentences: Sentence[] = [];
  #at = 0;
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

  next(): Sentence | undefined {
    const text = this.#text;
    let at = this.#at;
    while (at < text.length && this.#sentences.length === 0) {
      const code = text.charCodeAt(at);
      if (code === SPACE) at++;
      else if (isDigit(code)) at = this.#readNumber(at);
      else if (isLetterAt(text, at)) at = this.#readWord(at);
      else this.#readMark(at++);
    }
    this.#at = at;
    if (at >= text.length) this.#endSentence();
    return this.#sentences.shift();
  }

  /** Returns where to read on. */
  #readWord(start: number): number {
    const text = this.#text;
    const end = endOfWord(text, start);
    const word = words.get(text, start, end);
    this.#startToken(start);
    if (word.isAmbiguous || (word.wordClass && word.wordClass.role !== 'filler'))
      this.#interpret(word, start, end);
    else if (word.wordClass) this.#hedged ||= word.word === 'than';
    else this.#addPlain(word, start, end);
    this.#previousWord = word.word;
    this.#endToken(word.word, end);
    return word.isAbbreviation && text[end] === '.' ? end + 1 : end;
  }

  #readNumber(start: number): number {
    NUMBER.lastIndex = start;
    NUMBER.test(this.#text);
    const end = NUMBER.lastIndex;
    const token = this.#text.slice(start, end);
    this.#startToken(start);
    this.#readDigits(token, start, end);
    this.#endToken(token, end);
    return end;
  }

  #startToken(start: number) {
    if (this.#sentence.terms.length >= MAX_SENTENCE_TERMS) this.#endSentence();
    if (this.#sentence.start < 0) this.#sentence.start = start;
  }

  #endToken(word: string, end: number) {
    this.#sentence.words.push(word);
    this.#sentence.end = end;
    this.#opensPhrase = false;
    this.#previousEnd = end;
  }

  #readMark(at: number) {
    if (this.#sentence.start < 0) return;
    const mark = this.#text.charAt(at);
    if (mark === '%') this.#attachUnit(PERCENT, at + 1);
    else if (',;:(—|'.includes(mark)) this.#endClause(mark === ':' || mark === '|');
    else if (mark === '\n') this.#endSentence();
    else if ('.!?'.includes(mark) && !isLetterAt(this.#text, at + 1)) {
      this.#sentence.end = at + 1;
      this.#sentence.isQuestion = mark === '?';
      this.#endSentence();
    }
  }

  #readDigits(token: string, start: number, end: number) {
    if (token[4] === '-') {
      this.#addNumber(Number(token.slice(0, 4)), start, start + 4);
      this.#add(MONTHS[Number(token.slice(5, 7)) - 1] ?? token, 'date', start + 5, start + 7);
      this.#addNumber(Number(token.slice(8)), start + 8, end);
      return;
    }
    const digits = token.length <= 2 ? token : token.replace(/,|:00$|[a-z]+$/g, '');
    const value = Number(digits);
    if (Number.isNaN(value) || digits.length > 15) this.#add(digits, 'number', start, end);
    else this.#addNumber(value, start, end);
    this.#previousWord = '';
  }

  #addPlain({ key, entry, capitalised }: Word, start: number, end: number) {
    this.#add(
      key,
      capitalised && !(this.#opensPhrase && entry.isCommon) ? 'name' : 'word',
      start,
      end,
      Number.NaN,
      entry,
    );
  }

  #interpret(token: Word, start: number, end: number) {
    const { word, key, capitalised, wordClass } = token;
    const last = this.#sentence.terms.at(-1);
    const isMeasure = wordClass?.role === 'unit' || wordClass?.role === 'scale';
    if (last && isMeasure && this.#previousWord === 'one') last.kind = 'number';
    const number =
      last?.kind === 'number' && last.end === this.#previousEnd && start - last.end <= 1 ? last : undefined;

    if (number && word === 'percent') this.#attachUnit(PERCENT, end);
    else if (number && (word === 'am' || word === 'pm')) setClock(number, word);
    else if (word === 'may' && (number || (capitalised && !this.#opensPhrase)))
      this.#add(word, 'date', start, end);
    else if (word === 'one' && number && number.value >= 20) setValue(number, number.value + 1, end);
    else if (LOOSE_NUMBERS.has(word) && !number) this.#addLooseNumber(word, start, end);
    else if (wordClass?.role === 'chat') this.#add(key, 'chat', start, end, Number.NaN, token.entry);
    else if (wordClass) this.#readClassed(word, wordClass, number, start, end);
    else this.#addPlain(token, start, end);
  }

  #readClassed(word: string, wordClass: WordClass, number: Term | undefined, start: number, end: number) {
    switch (wordClass.role) {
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

  #add(
    key: string,
    kind: Term['kind'],
    start: number,
    end: number,
    value = Number.NaN,
    entry = entryOf(key),
  ) {
    const clause = this.#clause;
    const negation = this.#negation;
    const term = {
      key,
      entry,
      kind,
      start,
      end,
      clause,
      position: this.#sentence.terms.length,
      negation,
      value,
      unit: undefined,
      currency: kind === 'number' ? currencyBefore(this.#text, start) : undefined,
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
    if (this.#sentence.words.length > 0) this.#sentences.push(this.#sentence);
    this.#sentence = emptySentence();
    this.#endClause(true);
  }
}

const isYear = ({ value }: Term, unit: Unit) => unit.dimension === 'time' && value > 1500 && value < 2100;

function currencyBefore(text: string, at: number) {
  const sign = at > 0 ? text.charAt(at - 1) : '';
  return CURRENCIES.has(sign) ? sign : undefined;
}
