import { logitOf, PASSAGE_SENTENCES, type Pooled, pool, sigmoid, WORD_WIDTH } from './network.js';
import { readSentences } from './sentences.js';
import { Speller } from './spelling.js';

export interface StoredModel {
  /** Separated by spaces, most frequent first. */
  words: string;
  abusiveWords: string;
  /** Base64 of one byte per value: (byte - 128) × its column's scale. */
  vectors: string;
  scales: number[];
  head: number[];
}

export interface Model {
  speller: Speller;
  vectors: Float32Array;
  head: Float32Array;
}

export interface ScoredSentence {
  start: number;
  end: number;
  score: number;
  /** The score of the passage that this sentence ends, and where that passage starts. */
  passageScore: number;
  passageStart: number;
}

export function decodeModel(stored: StoredModel): Model {
  const bytes = atob(stored.vectors);
  const vectors = new Float32Array(bytes.length);
  for (let i = 0; i < bytes.length; i++)
    vectors[i] = (bytes.charCodeAt(i) - 128) * (stored.scales[i % WORD_WIDTH] ?? 0);
  const speller = new Speller(stored.words.split(' '), stored.abusiveWords.split(' '));
  return { speller, vectors, head: Float32Array.from(stored.head) };
}

export function* scoreSentences(text: string, { speller, vectors, head }: Model): Generator<ScoredSentence> {
  const passage: Pooled[] = [];
  const starts: number[] = [];
  for (const { start, end, wordIds } of readSentences(text, speller)) {
    const pooled = pool(wordIds, vectors);
    passage.push(pooled);
    starts.push(start);
    if (passage.length > PASSAGE_SENTENCES) {
      passage.shift();
      starts.shift();
    }
    const score = sigmoid(logitOf([pooled], head));
    const passageScore = passage.length > 1 ? sigmoid(logitOf(passage, head)) : score;
    yield { start, end, score, passageScore, passageStart: starts[0] ?? start };
  }
}
