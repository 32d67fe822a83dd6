import type { Speller } from './spelling.js';

export interface Sentence {
  start: number;
  end: number;
  wordIds: number[];
}

// A word may hold stand-ins and masks ("sh!t", "f**k"). The bounds keep matching linear.
const TOKEN =
  /[\p{L}\d@$][\p{L}\p{M}\p{Cf}\d@$]{0,200}(?:(?:['’!]|\*{1,4})[\p{L}\d@$][\p{L}\p{M}\p{Cf}\d@$]{0,40}){0,4}/gu;
const SENTENCE_BREAK = /\n|[.!?]["'”)*]?\s/;
const MIN_SENTENCE_WORDS = 3;
const MAX_SENTENCE_WORDS = 60;
const MIN_SPELLED_LETTERS = 3;
const MAX_SPELLED_LETTERS = 48;

/** Reads text as sentences of known words, undoing spaced and disguised spellings on the way. */
export function* readSentences(text: string, speller: Speller): Generator<Sentence> {
  let sentence: Sentence = { start: 0, end: 0, wordIds: [] };
  let letters = '';
  const endLetters = () => {
    if (letters.length >= MIN_SPELLED_LETTERS && /\p{L}/u.test(letters))
      sentence.wordIds.push(...speller.readLetters(letters));
    else for (const letter of letters) sentence.wordIds.push(...speller.read(letter));
    letters = '';
  };

  for (const { 0: token, index: start } of text.matchAll(TOKEN)) {
    const gapLength = start - sentence.end;
    const isLetter = token.length === 1;
    if (letters && (!isLetter || gapLength > 3 || letters.length >= MAX_SPELLED_LETTERS)) endLetters();
    const words = sentence.wordIds.length;
    const isPlainGap = gapLength === 1 && text[sentence.end] === ' ';
    const breaks =
      !isPlainGap && words >= MIN_SENTENCE_WORDS && SENTENCE_BREAK.test(text.slice(sentence.end, start));
    if (!letters && (breaks || words >= MAX_SENTENCE_WORDS)) {
      yield sentence;
      sentence = { start, end: start, wordIds: [] };
    }
    if (!letters && sentence.wordIds.length === 0) sentence.start = start;
    sentence.end = start + token.length;
    if (isLetter) letters += token;
    else for (const id of speller.read(token)) sentence.wordIds.push(id);
  }
  endLetters();
  if (sentence.wordIds.length > 0) yield sentence;
}
