import { logitOf, PASSAGE_SENTENCES, type Pooled, pool, sigmoid, toneOf } from './network.js';
import { readSentences } from './sentences.js';
import { Speller } from './spelling.js';

/** A table with one row a word, as base64. A value is (its byte - 128) × its column's scale. */
export interface Quantised {
  bytes: string;
  scales: number[];
}

export interface StoredModel {
  /** Separated by spaces, most frequent first. */
  words: string;
  abusiveWords: string;
  vectors: Quantised;
  tones: Quantised;
  head: number[];
  calibration: { slope: number; midpoint: number };
}

export type Model = ReturnType<typeof decodeModel>;

export interface ScoredSentence {
  start: number;
  end: number;
  score: number;
  /** The score of the passage that this sentence ends, and where that passage starts. */
  passageScore: number;
  passageStart: number;
}

/** Below the midpoint the scale is steeper, so that harmless text scores near 0. */
const BENIGN_SLOPE = 0.7;

function expand({ bytes, scales }: Quantised): Float32Array {
  const binary = atob(bytes);
  const values = new Float32Array(binary.length);
  for (let i = 0; i < binary.length; i++)
    values[i] = (binary.charCodeAt(i) - 128) * (scales[i % scales.length] ?? 0);
  return values;
}

export const decodeModel = (stored: StoredModel) => ({
  speller: new Speller(stored.words.split(' '), stored.abusiveWords.split(' ')),
  vectors: expand(stored.vectors),
  tones: expand(stored.tones),
  head: Float32Array.from(stored.head),
  calibration: stored.calibration,
});

type Part = Pooled & { start: number; toneSum: number };

export function scoreSentences(text: string, model: Model): ScoredSentence[] {
  const passage: Part[] = [];
  return readSentences(text, model.speller).map(({ start, end, wordIds }) => {
    const { values, words } = pool(wordIds, model.vectors);
    let toneSum = 0;
    for (const id of wordIds) toneSum += model.tones[id] ?? 0;
    const part = { values, words, start, toneSum };
    if (passage.push(part) > PASSAGE_SENTENCES) passage.shift();
    const score = scoreOf([part], model);
    const passageScore = passage.length > 1 ? scoreOf(passage, model) : score;
    return { start, end, score, passageScore, passageStart: passage[0]?.start ?? start };
  });
}

function scoreOf(passage: Part[], { head, calibration }: Model): number {
  let toneSum = 0;
  let words = 0;
  for (const part of passage) {
    toneSum += part.toneSum;
    words += part.words;
  }
  const margin = logitOf(passage, head) + toneOf(toneSum, words) - calibration.midpoint;
  return sigmoid(margin * (margin < 0 ? Math.max(BENIGN_SLOPE, calibration.slope) : calibration.slope));
}
