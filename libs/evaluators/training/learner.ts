import {
  CHANNELS,
  FEATURES,
  fadeOf,
  featuresOf,
  HEAD_ROW,
  HEAD_SIZE,
  HIDDEN,
  hiddenUnit,
  logitOf,
  MEAN_PRIOR_WORDS,
  PASSAGE_SENTENCES,
  type Pooled,
  pool,
  sigmoid,
  WORD_WIDTH,
} from '../src/toxicity/network.js';
import { PRIOR_WIDTH } from './materials.js';
import type { Random } from './random.js';

export interface Example {
  sentences: number[][];
  target: number;
  weight: number;
}

interface Traced extends Pooled {
  wordIds: number[];
  trace: Float32Array;
}

const ADAM_RATE = 0.006;
const WEIGHT_DECAY = 0.02;
const OFFSET_RATE = 0.02;
const OFFSET_DECAY = 0.02;
const WORD_DROPOUT = 0.05;

function add(values: Float32Array, index: number, amount: number) {
  values[index] = (values[index] ?? 0) + amount;
}

/** Weights that are trained by Adam. */
class Parameters {
  readonly values: Float32Array;
  readonly gradient: Float32Array;
  readonly #mean: Float32Array;
  readonly #square: Float32Array;

  constructor(size: number, spread: number, random: Random) {
    this.values = Float32Array.from({ length: size }, () => (2 * random.next() - 1) * spread);
    this.gradient = new Float32Array(size);
    this.#mean = new Float32Array(size);
    this.#square = new Float32Array(size);
  }

  step(rate: number) {
    this.gradient.forEach((gradient, i) => {
      const mean = 0.9 * (this.#mean[i] ?? 0) + 0.1 * gradient;
      const square = 0.99 * (this.#square[i] ?? 0) + 0.01 * gradient ** 2;
      this.#mean[i] = mean;
      this.#square[i] = square;
      add(this.values, i, -rate * (mean / (Math.sqrt(square) + 1e-6) + WEIGHT_DECAY * (this.values[i] ?? 0)));
    });
    this.gradient.fill(0);
  }
}

/**
 * A word's vector is a shared projection of its priors plus a small offset of its own, so that what is learned
 * carries over to similar words that training never saw. Only a text's worst passage takes its label.
 */
export class Learner {
  readonly vectors: Float32Array;
  readonly #priors: Float32Array;
  readonly #random: Random;
  readonly #projection: Parameters;
  readonly #head: Parameters;
  readonly #offsets: Float32Array;
  readonly #wordGradients: Float32Array;
  readonly #touched = new Set<number>();

  constructor(priors: Float32Array, random: Random) {
    this.#priors = priors;
    this.#random = random;
    this.vectors = new Float32Array((priors.length / PRIOR_WIDTH) * WORD_WIDTH);
    this.#offsets = new Float32Array(this.vectors.length);
    this.#wordGradients = new Float32Array(this.vectors.length);
    this.#projection = new Parameters(WORD_WIDTH * PRIOR_WIDTH, 0.08, random);
    this.#head = new Parameters(HEAD_SIZE, 0.25, random);
  }

  get head(): Float32Array {
    return this.#head.values;
  }

  /** One step of gradient descent; `pace` scales the learning rates. */
  learn(batch: readonly Example[], pace: number) {
    for (const id of new Set(batch.flatMap(({ sentences }) => sentences.flat()))) this.#refresh(id);
    for (const { sentences, target, weight } of batch) {
      const kept = sentences.map((ids) => ids.filter(() => this.#random.next() > WORD_DROPOUT));
      const { passage, logit } = this.worstPassage(kept);
      if (passage.length > 0) this.#backpropagate(passage, weight * (sigmoid(logit) - target));
    }
    for (const id of this.#touched) this.#updateWord(id, pace);
    this.#touched.clear();
    this.#projection.step(ADAM_RATE * pace);
    this.#head.step(ADAM_RATE * pace);
  }

  refreshVectors() {
    for (let id = 0; id < this.vectors.length / WORD_WIDTH; id++) this.#refresh(id);
  }

  worstPassage(sentences: readonly number[][]) {
    const traced = sentences.map((wordIds): Traced => {
      const trace = new Float32Array(wordIds.length * CHANNELS);
      const { values, words } = pool(wordIds, this.vectors, trace);
      return { values, words, wordIds, trace };
    });
    let worst = { passage: [] as Traced[], logit: -Infinity };
    traced.forEach((sentence, i) => {
      for (const passage of [[sentence], traced.slice(Math.max(0, i + 1 - PASSAGE_SENTENCES), i + 1)]) {
        const logit = logitOf(passage, this.head);
        if (logit > worst.logit) worst = { passage, logit };
      }
    });
    return worst;
  }

  #refresh(id: number) {
    const projection = this.#projection.values;
    const priors = this.#priors;
    for (let column = 0; column < WORD_WIDTH; column++) {
      let sum = this.#offsets[id * WORD_WIDTH + column] ?? 0;
      for (let i = 0; i < PRIOR_WIDTH; i++)
        sum += (projection[column * PRIOR_WIDTH + i] ?? 0) * (priors[id * PRIOR_WIDTH + i] ?? 0);
      this.vectors[id * WORD_WIDTH + column] = sum;
    }
  }

  #updateWord(id: number, pace: number) {
    const [shared, priors] = [this.#projection.gradient, this.#priors];
    for (let column = 0, at = id * WORD_WIDTH; column < WORD_WIDTH; column++, at++) {
      const gradient = this.#wordGradients[at] ?? 0;
      if (gradient === 0) continue;
      this.#wordGradients[at] = 0;
      add(this.#offsets, at, -pace * OFFSET_RATE * (gradient + OFFSET_DECAY * (this.#offsets[at] ?? 0)));
      for (let i = 0; i < PRIOR_WIDTH; i++)
        add(shared, column * PRIOR_WIDTH + i, gradient * (priors[id * PRIOR_WIDTH + i] ?? 0));
    }
  }

  #backpropagate(passage: Traced[], error: number) {
    const features = featuresOf(passage);
    const slopes = this.#backpropagateHead(features, error);
    const words = passage.reduce((sum, sentence) => sum + sentence.words, MEAN_PRIOR_WORDS);
    for (let channel = 0; channel < CHANNELS; channel++) {
      let peak = Math.fround(features[channel] ?? 0);
      for (const { wordIds, trace } of passage) {
        let carried = 0;
        for (let position = wordIds.length - 1; position >= 0; position--) {
          const activation = trace[position * CHANNELS + channel] ?? 0;
          let slope = activation > 0 ? (slopes[CHANNELS + channel] ?? 0) / words : 0;
          if (activation > 0 && activation === peak) {
            slope += slopes[channel] ?? 0;
            peak = Infinity;
          }
          const at = (wordIds[position] ?? 0) * WORD_WIDTH + channel;
          add(this.#wordGradients, at, slope);
          add(this.#wordGradients, at + CHANNELS, carried);
          carried = carried * fadeOf(channel) + slope;
        }
      }
    }
    for (const { wordIds } of passage) for (const id of wordIds) this.#touched.add(id);
  }

  #backpropagateHead(features: Float64Array, error: number): Float32Array {
    const { values, gradient } = this.#head;
    const slopes = new Float32Array(FEATURES);
    add(gradient, HEAD_SIZE - 1, error);
    for (let unit = 0, row = 0; unit < HIDDEN; unit++, row += HEAD_ROW) {
      const activation = hiddenUnit(features, values, unit);
      if (activation === 0) continue;
      const slope = error * (values[row + FEATURES + 1] ?? 0);
      add(gradient, row + FEATURES + 1, error * activation);
      add(gradient, row + FEATURES, slope);
      features.forEach((feature, i) => {
        add(gradient, row + i, slope * feature);
        add(slopes, i, slope * (values[row + i] ?? 0));
      });
    }
    return slopes;
  }
}
