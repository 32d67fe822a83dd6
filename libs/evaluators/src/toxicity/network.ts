/**
 * Each word has CHANNELS values of its own and CHANNELS that it passes on, fading, to the words after it.
 * A passage is the peak and the mean of each channel, and one hidden layer turns those into a logit.
 */
export const CHANNELS = 16;
export const WORD_WIDTH = 2 * CHANNELS;
export const FEATURES = 2 * CHANNELS;
export const HIDDEN = 12;
/** Each hidden unit's row: its weights, its bias, then its weight in the logit. The logit's bias comes last. */
export const HEAD_ROW = FEATURES + 2;
export const HEAD_SIZE = HIDDEN * HEAD_ROW + 1;
/** Keeps the mean of a very short passage from being extreme. */
export const MEAN_PRIOR_WORDS = 4;
/** A sentence is judged alone and as the end of a passage of this many. */
export const PASSAGE_SENTENCES = 4;

export const fadeOf = (channel: number) => (channel % 4) * 0.27;

export interface Pooled {
  /** Each channel's peak, then each channel's sum. */
  values: number[];
  words: number;
}

// Copying an array of fractions is much faster than filling a new one or allocating a typed array.
const BLANK = Array.from({ length: FEATURES }, () => 0.5);

/** `trace`, when given, receives each word's activations, which training needs for its gradients. */
export function pool(wordIds: readonly number[], vectors: Float32Array, trace?: Float32Array): Pooled {
  const values = BLANK.slice();
  for (let channel = 0; channel < CHANNELS; channel++) {
    const fade = fadeOf(channel);
    let carried = 0;
    let peak = 0;
    let sum = 0;
    for (let position = 0; position < wordIds.length; position++) {
      const at = (wordIds[position] ?? 0) * WORD_WIDTH + channel;
      const activation = (vectors[at] ?? 0) + carried;
      carried = carried * fade + (vectors[at + CHANNELS] ?? 0);
      if (trace) trace[position * CHANNELS + channel] = activation;
      if (activation > peak) peak = activation;
      // Twice the positive part, without a branch that the processor cannot predict.
      sum += activation + Math.abs(activation);
    }
    values[channel] = peak;
    values[CHANNELS + channel] = sum / 2;
  }
  return { values, words: wordIds.length };
}

export function featuresOf(passage: readonly Pooled[]): number[] {
  const features = BLANK.slice();
  let words = MEAN_PRIOR_WORDS;
  for (const sentence of passage) words += sentence.words;
  for (let channel = 0; channel < CHANNELS; channel++) {
    let peak = 0;
    let sum = 0;
    for (const { values } of passage) {
      peak = Math.max(peak, values[channel] ?? 0);
      sum += values[CHANNELS + channel] ?? 0;
    }
    features[channel] = peak;
    features[CHANNELS + channel] = sum / words;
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

/** The linear model's logit, which is added to the network's. */
export const toneOf = (toneSum: number, words: number) => toneSum / Math.sqrt(words + MEAN_PRIOR_WORDS);

export const sigmoid = (logit: number) => 1 / (1 + Math.exp(-logit));
