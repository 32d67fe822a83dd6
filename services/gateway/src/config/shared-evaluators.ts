import type { WorkspaceConfig } from '@andon/control-client';
import type { SharedEvaluator } from '@andon/schemas/sdk-config';

/** A remote evaluator's endpoint, rubric and key stay on the server. */
export const sharedEvaluators = ({ evaluators, suite }: WorkspaceConfig): SharedEvaluator[] =>
  [...evaluators.values()].map(({ name, version, spec }) => ({
    name,
    version,
    spec: suite.remote.has(name) ? { type: spec.type } : spec,
  }));
