import { codeAt, isAsciiLetter, isLetterAt, SPACE } from '../characters.js';
import { WordCache } from '../word-cache.js';
import { stem } from './stem.js';
import { entryOf } from './thesaurus.js';
import { LOOSE_NUMBERS, WORD_CLASSES } from './word-classes.js';

const DOTTED = /(?:\p{Lu}\.){2,5}|[ap]\.m\b|e\.g\b|i\.e\b/uy;
const SHORTENED = new Set('Mr Mrs Ms Dr St Jr Inc vs Jan Feb Aug Sep Sept Oct Nov Dec'.split(' '));
const AMBIGUOUS = new Set(['percent', 'am', 'pm', 'may', ...LOOSE_NUMBERS.keys()]);

const plain = (word: string) =>
  /n['’]t$/.test(word)
    ? 'not'
    : word.normalize('NFKD').replace(/['’](?:s|d|m|ll|re|ve)$|[\p{M}\p{Cf}.'’]/gu, '');

function analyse(token: string) {
  const lower = token.toLowerCase();
  const word = /[^a-z]/.test(lower) ? plain(lower) : lower;
  const key = stem(word);
  const capitalised = token.charAt(0) !== lower.charAt(0);
  return {
    word,
    key,
    entry: entryOf(key),
    capitalised,
    /** What it means depends on its neighbours. */
    isAmbiguous: AMBIGUOUS.has(word),
    wordClass: WORD_CLASSES.get(word),
    /** A full stop after it does not end the sentence. */
    isAbbreviation: SHORTENED.has(token) || (capitalised && token.length === 1),
  };
}

export type Word = ReturnType<typeof analyse>;

export const words = new WordCache(analyse);

export function endOfWord(text: string, start: number): number {
  let end = start + 1;
  while (isAsciiLetter(codeAt(text, end))) end++;
  return codeAt(text, end) === SPACE ? end : endOfMarkedWord(text, start, end);
}

function endOfMarkedWord(text: string, start: number, from: number): number {
  if (text[start + 1] === '.') {
    DOTTED.lastIndex = start;
    if (DOTTED.test(text)) return DOTTED.lastIndex;
  }
  let end = from;
  while (isLetterAt(text, end) || ((text[end] === "'" || text[end] === '’') && isLetterAt(text, end + 1)))
    end++;
  return end;
}
