import type { Evaluator } from './evaluator.js';
import { hallucination } from './hallucination/hallucination.js';
import { toxicity } from './toxicity/toxicity.js';

export const builtInEvaluators: ReadonlyMap<string, Evaluator> = new Map(
  [toxicity, hallucination].map((evaluator) => [evaluator.name, evaluator]),
);
