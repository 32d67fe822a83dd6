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
  praise: Quantised;
}

export type Model = ReturnType<typeof decodeModel>;

function expand({ bytes, scales }: Quantised): Float32Array {
  const binary = atob(bytes);
  const values = new Float32Array(binary.length);
  for (let i = 0; i < binary.length; i++)
    values[i] = (binary.charCodeAt(i) - 128) * (scales[i % scales.length] ?? 0);
  return values;
}

export function decodeModel(stored: StoredModel) {
  return {
    speller: new Speller(stored.words.split(' '), stored.abusiveWords.split(' ')),
    vectors: expand(stored.vectors),
    tones: expand(stored.tones),
    praise: expand(stored.praise),
    head: Float32Array.from(stored.head),
  };
}
