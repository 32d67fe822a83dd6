import type { Decision, Subject } from '@andon/engine';
import type { Action } from '@andon/schemas/decisions';
import type { Policy } from '@andon/schemas/policy';
import type { Review } from '@andon/schemas/reviews';
import type { Score } from '@andon/schemas/traces';
import type { CheckReply } from './shapes.js';
import { type CheckState, usedAfter } from './state.js';

/** `givenId` is the caller's id for the span, if it gave one. */
export function stateAfter(
  { trace_id, step, repeat, used }: CheckState,
  { boundary, span_id }: Subject,
  givenId: string | undefined,
  { enforced, depth }: Decision,
): CheckState {
  const state: CheckState = { trace_id, step: step + 1, depth, used };
  const of = givenId ?? String(span_id);
  if (enforced?.type === 'retry') state.repeat = { type: 'retry', of };
  if (enforced?.type === 'fallback')
    state.repeat = { type: 'fallback', of, model: String(enforced.metadata.model) };
  // The call that was asked for is still to come.
  if (boundary !== 'output') state.repeat = repeat;
  if (givenId) state.used = usedAfter(used, givenId, boundary);
  return state;
}

export function presentAction(
  { id, type, policy_id, policy_name, status, metadata }: Action,
  policy: Policy | undefined,
  review: Review | undefined,
): CheckReply['action'] {
  return {
    ...(policy?.action.type === type && policy.action),
    ...metadata,
    id,
    type,
    policy_id,
    policy_name,
    status: review?.status ?? status,
    metadata,
    ...(review && { expires_at: new Date(review.expires_ms).toISOString() }),
    ...(review?.digest && { digest: review.digest }),
  };
}

export function presentScores(subject: Subject, computed: readonly Score[]): CheckReply['scores'] {
  const scores = { ...subject.scores };
  for (const { name, value } of computed) if (value !== null) scores[name] = value;
  return scores;
}
