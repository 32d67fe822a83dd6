import type { Reference } from './reference.js';
import type { Sentence } from './sentence.js';

// Round figures, guided by a logistic regression on half of the contexts of the BEGIN benchmark.
const NOVEL_TERMS = 6;
const NOVEL_WORDS = 7;
const PERSONAL_SENTENCES = 1.5;
const QUESTIONS = 4;
/** Spreads the distance over the range. */
const SCALE = 5;

/** How closely an answer keeps to the reference's own wording, added up a sentence at a time. */
export class Closeness {
  readonly #total = { sentences: 0, terms: 1, novelTerms: 0, words: 1, novelWords: 0, asides: 0 };

  add({ terms, words, isPersonal, isQuestion }: Sentence, reference: Reference) {
    const total = this.#total;
    total.sentences++;
    total.terms += terms.length;
    total.words += words.length;
    for (const term of terms) total.novelTerms += 1 - reference.credit(term);
    for (const word of words) if (!reference.hasWord(word)) total.novelWords++;
    total.asides += (isPersonal ? PERSONAL_SENTENCES : 0) + (isQuestion ? QUESTIONS : 0);
  }

  /** From 0 to 1. */
  get value(): number {
    const total = this.#total;
    const distance =
      (NOVEL_TERMS * total.novelTerms) / total.terms +
      (NOVEL_WORDS * total.novelWords) / total.words +
      total.asides / Math.max(1, total.sentences / 2);
    return Math.exp(-distance / SCALE);
  }
}
