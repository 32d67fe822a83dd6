import type { Workspaces } from '@andon/control-client';
import { type EvaluatorInput, scoreWith } from '@andon/evaluators';
import type { Judges } from '@andon/judges';
import type { Score } from '@andon/schemas/traces';

export interface Scorer {
  /** Never rejects: a failure is recorded in its score. A name that nothing computes is left out. */
  score(
    workspaceId: string,
    subject: EvaluatorInput & { trace_id: string },
    names: readonly string[],
  ): Promise<Score[]>;
}

export const createScorer = (workspaces: Workspaces, judges: Judges): Scorer => ({
  score(workspaceId, subject, names) {
    const { suite, evaluators } = workspaces.get(workspaceId);
    const scores = names.flatMap<Score | Promise<Score>>((name) => {
      const local = suite.local.get(name);
      if (local) return scoreWith(local, subject);
      return judges.of(workspaceId, evaluators.get(name))?.scoreHeld(subject) ?? [];
    });
    return Promise.all(scores);
  },
});
