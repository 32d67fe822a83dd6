import type { Example } from './learner.js';

/** Added to each word's share of either class, so that a rare word proves little. */
const SMOOTHING = 2e-6;

/**
 * For each word, the log of how much likelier it is in toxic text. Unlike a trained weight, this does not shrink
 * when a swear word already explains the label, so it carries over to hostility that uses none.
 */
export function learnTones(examples: readonly Example[], vocabularySize: number): Float32Array {
  const sharesIn = (part: Example[]) => {
    const uses = new Float64Array(vocabularySize);
    for (const { sentences, weight } of part)
      for (const id of new Set(sentences.flat())) uses[id] = (uses[id] ?? 0) + weight;
    const total = uses.reduce((sum, count) => sum + count);
    return uses.map((count) => count / total + SMOOTHING);
  };
  const toxic = sharesIn(examples.filter(({ target }) => target > 0.5));
  const benign = sharesIn(examples.filter(({ target }) => target <= 0.5));
  return Float32Array.from(toxic, (share, id) => Math.log(share / (benign[id] ?? share)));
}
