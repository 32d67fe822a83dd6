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

/** Unlike `Math.max`, this has no branch for the processor to mispredict. */
const positivePart = (value: number) => 0.5 * (value + Math.abs(value));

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
      peak += positivePart(activation - peak);
      sum += positivePart(activation);
    }
    values[channel] = peak;
    values[CHANNELS + channel] = sum;
  }
  return { values, words: wordIds.length };
}

export function featuresOf(passage: readonly Pooled[], features = new Float64Array(FEATURES)): Float64Array {
  for (let i = 0; i < FEATURES; i++) features[i] = 0;
  let words = MEAN_PRIOR_WORDS;
  for (const sentence of passage) words += sentence.words;
  for (const { values } of passage) {
    for (let peak = 0, mean = CHANNELS; peak < CHANNELS; peak++, mean++) {
      const highest = features[peak] ?? 0;
      features[peak] = highest + positivePart((values[peak] ?? 0) - highest);
      features[mean] = (features[mean] ?? 0) + (values[mean] ?? 0) / words;
    }
  }
  return features;
}

export function hiddenUnit(features: Float64Array, head: Float32Array, unit: number): number {
  const row = unit * HEAD_ROW;
  let sum = head[row + FEATURES] ?? 0;
  // Four products at a time, which the processor works on side by side.
  for (let i = 0, at = row; i < FEATURES; i += 4, at += 4)
    sum +=
      (head[at] ?? 0) * (features[i] ?? 0) +
      (head[at + 1] ?? 0) * (features[i + 1] ?? 0) +
      ((head[at + 2] ?? 0) * (features[i + 2] ?? 0) + (head[at + 3] ?? 0) * (features[i + 3] ?? 0));
  return positivePart(sum);
}

const reusedFeatures = new Float64Array(FEATURES);

export function logitOf(passage: readonly Pooled[], head: Float32Array): number {
  const features = featuresOf(passage, reusedFeatures);
  let logit = head[HEAD_SIZE - 1] ?? 0;
  for (let unit = 0; unit < HIDDEN; unit++)
    logit += hiddenUnit(features, head, unit) * (head[unit * HEAD_ROW + FEATURES + 1] ?? 0);
  return logit;
}

export const sigmoid = (logit: number) => 1 / (1 + Math.exp(-logit));
