import { sigmoid, toneOf } from '../src/toxicity/network.js';
import type { Example } from './learner.js';
import { PRIOR_WIDTH } from './materials.js';
import type { Random } from './random.js';

const EPOCHS = 3;
const SHARED_RATE = 0.01;
const OFFSET_RATE = 0.25;

/**
 * Logistic regression on whole texts, giving each word one weight: a projection of its priors plus an offset.
 * It adds up many weak signs of hostility, which the network's peaks pass over.
 */
export function learnTones(examples: readonly Example[], priors: Float32Array, random: Random): Float32Array {
  const shared = new Float32Array(PRIOR_WIDTH);
  const offsets = new Float32Array(priors.length / PRIOR_WIDTH);
  const squares = new Float32Array(offsets.length).fill(0.3);
  let bias = 0;
  const sum = new Float32Array(PRIOR_WIDTH);
  const project = (values: Float32Array) =>
    values.reduce((total, value, i) => total + value * (shared[i] ?? 0), 0);

  for (let epoch = 0; epoch < EPOCHS; epoch++) {
    for (const { sentences, target, weight } of random.shuffled(examples)) {
      const ids = sentences.flat();
      let offsetSum = 0;
      sum.fill(0);
      for (const id of ids) {
        offsetSum += offsets[id] ?? 0;
        for (let i = 0; i < PRIOR_WIDTH; i++) sum[i] = (sum[i] ?? 0) + (priors[id * PRIOR_WIDTH + i] ?? 0);
      }
      const error = weight * (sigmoid(bias + toneOf(project(sum) + offsetSum, ids.length)) - target);
      const slope = toneOf(error, ids.length);
      const rate = SHARED_RATE / (1 + 2 * epoch);
      bias -= rate * error;
      for (let i = 0; i < PRIOR_WIDTH; i++) shared[i] = (shared[i] ?? 0) - rate * slope * (sum[i] ?? 0);
      for (const id of ids) {
        squares[id] = (squares[id] ?? 0) + slope ** 2;
        offsets[id] = (offsets[id] ?? 0) - (OFFSET_RATE * slope) / Math.sqrt(squares[id] ?? 1);
      }
    }
  }
  // The bias is left out: calibration sets the final one.
  return offsets.map(
    (offset, id) => offset + project(priors.subarray(id * PRIOR_WIDTH, (id + 1) * PRIOR_WIDTH)),
  );
}
