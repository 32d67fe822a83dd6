import { type Evaluator, noScore } from '../evaluator.js';

const wordsOf = (text: string | null) => text?.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];

export const hallucination: Evaluator = {
  name: 'hallucination',
  version: '1',
  description: 'How well the context supports the output. 1 is fully supported.',
  evaluate({ boundary, output, context }) {
    const known = new Set(wordsOf(context));
    const words = wordsOf(output);
    if (boundary !== 'output' || known.size === 0 || words.length === 0)
      return noScore('There is nothing to compare.');
    return { score: words.filter((word) => known.has(word)).length / words.length, findings: [] };
  },
};
