import { sha256 } from '@andon/audit-chain';
import type { RecordAudit } from '@andon/schemas/control';
import { type DecisionRecord, noEvaluation } from '@andon/schemas/decisions';
import type { Review } from '@andon/schemas/reviews';

/** What downstream consumers hear when a review closes. */
export function outcomeOf(review: Review): DecisionRecord {
  const { workspace_id, project, environment, trace_id, span_id, boundary, decided_by, mode, status } =
    review;
  return {
    ...noEvaluation,
    event: 'review_outcome',
    id: `${review.id}_outcome`,
    time_ms: review.decided_ms ?? review.expires_ms,
    workspace_id,
    project,
    environment,
    trace_id,
    span_id,
    boundary,
    decided_by,
    policy_id: review.policy_id,
    policy_version: review.policy_version,
    policy_name: review.policy_name,
    mode,
    action_id: review.id,
    type: 'escalate',
    status,
    metadata: {
      reviewer: review.reviewer?.name ?? null,
      reason: review.reason,
      edited: review.edit !== null,
      text: status === 'approved' ? (review.edit?.output ?? null) : review.text,
    },
  };
}

/** Edits, results and errors may quote a prompt, and the audit log never expires, so it gets only their hashes. */
const hashed = (content: unknown): string | null =>
  content === undefined || content === null ? null : sha256(JSON.stringify(content));

/** The audit entry that a change to a review calls for, if any. */
export function auditOf(before: Review, after: Review): RecordAudit | undefined {
  const { id, trace_id, policy_id, policy_version, policy_name, digest, status, claim } = after;
  const common = { type: 'RecordAudit', resource: { type: 'review', id, name: policy_name } } as const;
  const subject = { trace_id, policy_id, policy_version, digest };
  if (status !== before.status && status !== 'pending_approval') {
    const decidedMs = after.decided_ms ?? after.expires_ms;
    const data = {
      ...subject,
      project: after.project,
      queue: after.queue,
      mode: after.mode,
      escalation_reason: after.escalation_reason,
      reason: after.reason,
      edit_sha256: hashed(after.edit),
      opened_at: new Date(after.opened_ms).toISOString(),
      decided_at: new Date(decidedMs).toISOString(),
      time_to_decision_ms: decidedMs - after.opened_ms,
      before: { status: before.status },
      after: { status },
    };
    return { ...common, event: `review.${status}`, data };
  }
  if (!claim || claim.status === before.claim?.status) return undefined;
  const data = {
    ...subject,
    result_sha256: hashed(claim.error ?? claim.result),
    before: { claim: before.claim?.status ?? null },
    after: { claim: claim.status },
  };
  return { ...common, event: `operation.${claim.status}`, data };
}
