import type { Action, DecisionOrigin } from '@andon/schemas/decisions';
import type { ReviewRequest } from '@andon/schemas/reviews';
import type { EscalationReason } from '@andon/schemas/vocabulary';

/** The review that an `escalate` action asks for. */
export function reviewRequestOf(origin: Omit<DecisionOrigin, 'time_ms'>, action: Action): ReviewRequest {
  const { escalation_reason, retry_count, queue, timeout_ms, text } = action.metadata;
  return {
    id: action.id,
    workspace_id: origin.workspace_id,
    project: origin.project,
    environment: origin.environment,
    trace_id: origin.trace_id,
    span_id: origin.span_id,
    boundary: origin.boundary,
    decided_by: origin.decided_by,
    mode: action.mode,
    policy_id: action.policy_id,
    policy_version: action.policy_version,
    policy_name: action.policy_name,
    queue: String(queue),
    escalation_reason: escalation_reason as EscalationReason,
    retry_count: Number(retry_count),
    timeout_ms: Number(timeout_ms),
    text: String(text),
    digest: null,
  };
}
