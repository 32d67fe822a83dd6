import type { AuditRecord } from '@andon/schemas/audit';
import type { DecisionRecord } from '@andon/schemas/decisions';
import type { Review } from '@andon/schemas/reviews';
import type { WebhookEvent } from '@andon/schemas/webhooks';

/** Something that webhooks can subscribe to. `data` holds no prompt and no output. */
export interface Announcement {
  type: WebhookEvent;
  /** Names the event within its workspace and type, the same way each time that it is read. */
  source: string;
  timeMs: number;
  data: { workspace_id: string } & Record<string, unknown>;
}

const pick = <From, Field extends keyof From>(from: From, ...fields: Field[]) =>
  Object.fromEntries(fields.map((field) => [field, from[field]])) as Pick<From, Field>;

const occasionOf = (event: DecisionRecord | Review) =>
  pick(
    event,
    'workspace_id',
    'project',
    'environment',
    'trace_id',
    'span_id',
    'boundary',
    'decided_by',
    'policy_id',
    'policy_version',
    'policy_name',
    'mode',
    'status',
  );

export function announceDecision(decision: DecisionRecord): Announcement | undefined {
  const { event, id: source, time_ms: timeMs, action_id, type, status, metadata } = decision;
  if (event === 'policy_evaluation') return undefined;
  const about = { id: action_id, ...occasionOf(decision) };
  if (event === 'action') return { type: 'action.fired', source, timeMs, data: { ...about, type, metadata } };
  if (status !== 'approved' && status !== 'rejected' && status !== 'expired') return undefined;
  const data = { ...about, ...pick(metadata, 'reviewer', 'reason', 'edited') };
  return { type: `review.${status}`, source, timeMs, data };
}

/** From the review itself: a held response's action is published only once its span has been sent. */
export function announceReview(review: Review): Announcement | undefined {
  // The only change that leaves a review pending is a note.
  if (review.status !== 'pending_approval' || review.notes.length > 0) return undefined;
  const data = {
    id: review.id,
    ...occasionOf(review),
    ...pick(review, 'queue', 'escalation_reason', 'retry_count'),
    expires_at: new Date(review.expires_ms).toISOString(),
  };
  return { type: 'review.opened', source: review.id, timeMs: review.opened_ms, data };
}

export function announceAudit(entry: AuditRecord): Announcement | undefined {
  const { event, workspace_id, seq, actor, data } = entry;
  if (event !== 'killswitch.engaged' && event !== 'killswitch.released') return undefined;
  return {
    type: event,
    source: entry.hash,
    timeMs: Date.parse(entry.time),
    data: { workspace_id, audit_seq: seq, actor, ...pick(data, 'scope', 'reason', 'policies') },
  };
}
