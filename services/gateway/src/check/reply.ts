import type { Decision, Subject } from '@andon/engine';
import type { Action } from '@andon/schemas/decisions';
import type { Policy } from '@andon/schemas/policy';
import type { Review } from '@andon/schemas/reviews';
import type { Score } from '@andon/schemas/traces';
import type { CheckReply } from './shapes.js';
import type { CheckState } from './state.js';

export function stateAfter(
  { trace_id, step }: CheckState,
  spanId: string,
  { enforced, depth }: Decision,
): CheckState {
  const state: CheckState = { trace_id, step: step + 1, depth };
  if (enforced?.type === 'retry') state.repeat = { type: 'retry', of: spanId };
  if (enforced?.type === 'fallback')
    state.repeat = { type: 'fallback', of: spanId, model: String(enforced.metadata.model) };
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
