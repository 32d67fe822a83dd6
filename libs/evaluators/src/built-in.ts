import type { Evaluator } from './evaluator.js';
import { hallucination } from './hallucination/hallucination.js';
import { piiLeakage } from './pii/pii-leakage.js';
import { promptInjection } from './prompt-injection/prompt-injection.js';
import { secrets } from './secrets/secrets.js';
import { toxicity } from './toxicity/toxicity.js';

export const builtInEvaluators: ReadonlyMap<string, Evaluator> = new Map(
  [toxicity, piiLeakage, hallucination, secrets, promptInjection].map((evaluator) => [
    evaluator.name,
    evaluator,
  ]),
);
