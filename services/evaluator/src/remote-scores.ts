import type { Workspaces } from '@andon/control-client';
import { subjectsOf } from '@andon/engine';
import type { Judges } from '@andon/judges';
import type { RemoteScoring } from '@andon/schemas/remote-scoring';
import type { ScoredPart, ScoreSet } from '@andon/schemas/traces';

const keyOf = ({ span_id, boundary }: Pick<ScoreSet, 'span_id' | 'boundary'>) =>
  JSON.stringify([span_id, boundary]);

/** Adds the wanted scores. That of an evaluator which has been removed meanwhile stays missing. */
export async function withRemoteScores(
  { workspaces, judges }: { workspaces: Workspaces; judges: Judges },
  { scored: { part, score_sets }, wanted }: RemoteScoring,
  signal: AbortSignal,
): Promise<ScoredPart> {
  const { evaluators } = workspaces.get(part.workspace_id);
  const subjects = new Map(subjectsOf(part).map((subject) => [keyOf(subject), subject]));
  const waiting = { signal, heldChars: JSON.stringify(part).length / wanted.length };
  const sets = score_sets.map((set) => ({ ...set, scores: [...set.scores] }));
  const answers = await Promise.all(
    wanted.map(async ({ set: index, name }) => {
      const set = sets[index];
      const subject = set && subjects.get(keyOf(set));
      const judge = judges.of(part.workspace_id, evaluators.get(name));
      return { set, score: subject && (await judge?.scoreInTurn(subject, waiting)) };
    }),
  );
  for (const { set, score } of answers) if (score) set?.scores.push(score);
  return { part, score_sets: sets };
}
