import { codeAt, isAsciiLetter, isDigit, isLetterAt, SPACE } from '../characters.js';
import type { Speller } from './spelling.js';

export interface Sentence {
  start: number;
  end: number;
  wordIds: number[];
  /** How many of its words are in capitals. */
  shouted: number;
}

const MIN_SENTENCE_WORDS = 2;
const MAX_SENTENCE_WORDS = 60;
const MIN_SPELLED_LETTERS = 3;
const MAX_SPELLED_LETTERS = 48;
const MAX_LETTER_GAP = 3;
const AT = 64;
const DOLLAR = 36;

const isCapital = (code: number) => code >= 65 && code <= 90;

function isWordPart(text: string, at: number): boolean {
  const code = codeAt(text, at);
  return code < 128
    ? isAsciiLetter(code) || isDigit(code) || code === AT || code === DOLLAR
    : isLetterAt(text, at);
}

function endOfWord(text: string, start: number): number {
  let end = start + 1;
  while (isAsciiLetter(codeAt(text, end))) end++;
  return codeAt(text, end) === SPACE ? end : endOfMarkedWord(text, start, end);
}

/** A word may hold an apostrophe, a stand-in ("sh!t") or a mask ("f**k"). */
function endOfMarkedWord(text: string, start: number, from: number): number {
  let end = from;
  for (;;) {
    while (isWordPart(text, end)) end++;
    if (end >= text.length || text[end] === ' ') return end;
    let next = end;
    const mark = text.charAt(end);
    if (mark === "'" || mark === '’' || mark === '!') next++;
    else while (text[next] === '*' && next < end + 4) next++;
    if (next > end && isWordPart(text, next)) end = next;
    // Two stars after a word close bold type; three or more after a letter or two are a mask.
    else return next - end >= 3 && end - start <= 2 ? next : end;
  }
}

function breaksAt(text: string, at: number): boolean {
  const mark = text.charAt(at);
  return mark === '\n' || ((mark === '.' || mark === '!' || mark === '?') && !isWordPart(text, at + 1));
}

function readSpelled(letters: string, speller: Speller, wordIds: number[]) {
  if (letters.length >= MIN_SPELLED_LETTERS) speller.readLetters(letters, wordIds);
  else for (let at = 0; at < letters.length; at++) speller.read(letters, at, at + 1, wordIds);
}

/** Reads text as sentences of known words, one at a time, undoing spaced and disguised spellings on the way. */
export function readSentences(text: string, speller: Speller, take: (sentence: Sentence) => void) {
  let sentence: Sentence = { start: 0, end: 0, wordIds: [], shouted: 0 };
  let letters = '';
  let hasBreak = false;
  for (let start = 0; start < text.length; start++) {
    if (text.charCodeAt(start) === SPACE) continue;
    if (!isWordPart(text, start)) {
      hasBreak ||= breaksAt(text, start);
      continue;
    }
    const end = endOfWord(text, start);
    const isLetter = end - start === 1;
    if (
      letters &&
      (!isLetter || start - sentence.end > MAX_LETTER_GAP || letters.length >= MAX_SPELLED_LETTERS)
    ) {
      readSpelled(letters, speller, sentence.wordIds);
      letters = '';
    }
    if (!letters && sentence.wordIds.length >= (hasBreak ? MIN_SENTENCE_WORDS : MAX_SENTENCE_WORDS)) {
      take(sentence);
      sentence = { start, end, wordIds: [], shouted: 0 };
    }
    if (!letters && sentence.wordIds.length === 0) sentence.start = start;
    sentence.end = end;
    if (isLetter) letters += text.charAt(start);
    else speller.read(text, start, end, sentence.wordIds);
    if (!isLetter && isCapital(text.charCodeAt(end - 1))) sentence.shouted++;
    hasBreak = false;
    start = end - 1;
  }
  readSpelled(letters, speller, sentence.wordIds);
  if (sentence.wordIds.length > 0) take(sentence);
}
