import type { Workspaces } from '@andon/control-client';
import { type EvaluatorInput, scoreWith } from '@andon/evaluators';
import type { Score } from '@andon/schemas/traces';

export interface Scorer {
  /** Never rejects: a failure is recorded in its score. A name that nothing computes is left out. */
  score(
    workspaceId: string,
    subject: EvaluatorInput & { trace_id: string },
    names: readonly string[],
  ): Promise<Score[]>;
}

export const createScorer = (workspaces: Workspaces): Scorer => ({
  async score(workspaceId, subject, names) {
    const { local } = workspaces.get(workspaceId).suite;
    return names.flatMap((name) => {
      const evaluator = local.get(name);
      return evaluator ? [scoreWith(evaluator, subject)] : [];
    });
  },
});
