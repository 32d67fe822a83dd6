/**
 * Each word has CHANNELS values of its own and CHANNELS that it passes on, fading, to the words after it.
 * A passage is the peak and the mean of each channel, and one hidden layer turns those into a logit.
 */
export const CHANNELS = 16;
export const WORD_WIDTH = 2 * CHANNELS;
export const FEATURES = 2 * CHANNELS;
export const HIDDEN = 16;
/** Each hidden unit's row: its weights, its bias, then its weight in the logit. The logit's bias comes last. */
export const HEAD_ROW = FEATURES + 2;
export const HEAD_SIZE = HIDDEN * HEAD_ROW + 1;
export const FADE = Float32Array.from({ length: CHANNELS }, (_, channel) => (channel % 4) * 0.27);
/** Keeps the mean of a very short passage from being extreme. */
export const MEAN_PRIOR_WORDS = 4;
/** A sentence is judged alone and as the end of a passage of this many. */
export const PASSAGE_SENTENCES = 3;

export interface Pooled {
  /** Each channel's peak, then each channel's sum. */
  values: number[];
  words: number;
}

const carried = new Float32Array(CHANNELS);

/** `trace`, when given, receives each word's activations, which training needs for its gradients. */
export function pool(wordIds: readonly number[], vectors: Float32Array, trace?: Float32Array): Pooled {
  const values = new Array<number>(FEATURES).fill(0);
  carried.fill(0);
  let step = 0;
  for (const id of wordIds) {
    const row = id * WORD_WIDTH;
    for (let channel = 0; channel < CHANNELS; channel++, step++) {
      const before = carried[channel] ?? 0;
      const activation = (vectors[row + channel] ?? 0) + before;
      carried[channel] = before * (FADE[channel] ?? 0) + (vectors[row + CHANNELS + channel] ?? 0);
      if (trace) trace[step] = activation;
      if (activation <= 0) continue;
      if (activation > (values[channel] ?? 0)) values[channel] = activation;
      values[CHANNELS + channel] = (values[CHANNELS + channel] ?? 0) + activation;
    }
  }
  return { values, words: wordIds.length };
}

export function featuresOf(passage: readonly Pooled[]): number[] {
  const features = new Array<number>(FEATURES).fill(0);
  const words = passage.reduce((sum, sentence) => sum + sentence.words, MEAN_PRIOR_WORDS);
  for (const { values } of passage) {
    for (let peak = 0, mean = CHANNELS; peak < CHANNELS; peak++, mean++) {
      features[peak] = Math.max(features[peak] ?? 0, values[peak] ?? 0);
      features[mean] = (features[mean] ?? 0) + (values[mean] ?? 0) / words;
    }
  }
  return features;
}

export function hiddenUnit(features: readonly number[], head: Float32Array, unit: number): number {
  const row = unit * HEAD_ROW;
  let sum = head[row + FEATURES] ?? 0;
  for (let i = 0; i < FEATURES; i++) sum += (head[row + i] ?? 0) * (features[i] ?? 0);
  return Math.max(0, sum);
}

export function logitOf(passage: readonly Pooled[], head: Float32Array): number {
  const features = featuresOf(passage);
  let logit = head[HEAD_SIZE - 1] ?? 0;
  for (let unit = 0; unit < HIDDEN; unit++)
    logit += hiddenUnit(features, head, unit) * (head[unit * HEAD_ROW + FEATURES + 1] ?? 0);
  return logit;
}

export const sigmoid = (logit: number) => 1 / (1 + Math.exp(-logit));
