import type { SharedEvaluator } from '@andon/schemas/sdk-config';
import type { Score } from '@andon/schemas/traces';
import { builtInEvaluators } from './built-in.js';
import type { Evaluator, EvaluatorInput } from './evaluator.js';

/** The evaluators that a workspace's triggers can name. */
export interface Suite {
  /** Those that run in any process, at once. */
  local: ReadonlyMap<string, Evaluator>;
  /** The names of those that only the server can run. */
  remote: ReadonlySet<string>;
}

export function compileSuite(configs: Iterable<SharedEvaluator>): Suite {
  const remote = new Set([...configs].map(({ name }) => name));
  return { local: new Map([...builtInEvaluators].filter(([name]) => !remote.has(name))), remote };
}

/** Never throws: an evaluator's failure is recorded in its score. */
export function scoreWith({ name, version, evaluate }: Evaluator, input: EvaluatorInput): Score {
  try {
    const { score, findings, reason = null } = evaluate(input);
    return { name, value: score, version, reason, error: null, findings };
  } catch (error) {
    return { name, value: null, version, reason: null, error: String(error), findings: [] };
  }
}
