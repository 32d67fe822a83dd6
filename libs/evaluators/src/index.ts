import type { Evaluator } from './evaluator.js';
import { hallucination } from './hallucination/hallucination.js';
import { toxicity } from './toxicity/toxicity.js';

export type { Evaluation, Evaluator, EvaluatorInput, Finding } from './evaluator.js';
export { judgedText } from './evaluator.js';

export const builtInEvaluators: ReadonlyMap<string, Evaluator> = new Map(
  [toxicity, hallucination].map((evaluator) => [evaluator.name, evaluator]),
);
