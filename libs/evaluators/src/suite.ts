import type { SharedEvaluator } from '@andon/schemas/sdk-config';
import type { Score } from '@andon/schemas/traces';
import { builtInEvaluators } from './built-in.js';
import { isRule, ruleEvaluator } from './configured/configured.js';
import type { Evaluator, EvaluatorInput } from './evaluator.js';

/** The evaluators that a workspace's triggers can name. */
export interface Suite {
  /** Those that run in any process, at once. */
  local: ReadonlyMap<string, Evaluator>;
  /** The names of those that only the server can run. */
  remote: ReadonlySet<string>;
  /** The local ones that score a span even if no policy reads them. */
  always: readonly string[];
}

/** A workspace's evaluator replaces a built-in one of the same name. */
export function compileSuite(configs: Iterable<SharedEvaluator>): Suite {
  const local = new Map(builtInEvaluators);
  const remote = new Set<string>();
  const whenNeeded = new Set<string>();
  for (const { name, version, spec } of configs) {
    if ('run' in spec && spec.run === 'when_needed') whenNeeded.add(name);
    if (isRule(spec)) {
      local.set(name, ruleEvaluator(name, version, spec));
    } else if (spec.type !== 'built_in') {
      local.delete(name);
      // That includes a type of a newer server, which an older SDK can still ask it to run.
      if (spec.type !== 'supplied') remote.add(name);
    }
  }
  return { local, remote, always: [...local.keys()].filter((name) => !whenNeeded.has(name)) };
}

/** Never throws: an evaluator's failure is recorded in its score. */
export function scoreWith({ name, version, evaluate }: Evaluator, input: EvaluatorInput): Score {
  try {
    const { score, findings, reason = null } = evaluate(input);
    return { name, value: score, version, reason, error: null, findings };
  } catch (error) {
    return {
      name,
      value: null,
      version,
      reason: null,
      error: error instanceof Error ? error.message : String(error),
      findings: [],
    };
  }
}
