import { neededScores, type PolicySet, type Subject } from '@andon/engine';
import { type Suite, scoreWith } from '@andon/evaluators';
import type { Score } from '@andon/schemas/traces';
import { messageOf } from '../errors.js';

type ScoreRemotely = (names: string[]) => Promise<Score[]>;

const failed = (name: string, error: string): Score => ({
  name,
  value: null,
  version: 'unknown',
  reason: null,
  error,
  findings: [],
});

/** `known`, and whatever else the triggers in scope read. Never rejects: a failure is a score with an error. */
export async function scoresFor(
  policies: PolicySet,
  subject: Subject,
  { suite, known, remotely }: { suite: Suite; known: readonly Score[]; remotely: ScoreRemotely },
): Promise<Score[]> {
  const scores = [...known];
  const remote: string[] = [];
  for (const name of neededScores(policies, subject)) {
    if (known.some((score) => score.name === name)) continue;
    const evaluator = suite.local.get(name);
    if (evaluator) scores.push(scoreWith(evaluator, subject));
    else if (suite.remote.has(name)) remote.push(name);
  }
  if (remote.length === 0) return scores;
  try {
    return [...scores, ...(await remotely(remote))];
  } catch (error) {
    return [...scores, ...remote.map((name) => failed(name, messageOf(error)))];
  }
}
