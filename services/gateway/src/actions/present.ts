import type { DecisionRecord } from '@andon/schemas/decisions';
import type { Review, ReviewContent } from '@andon/schemas/reviews';
import { actionStatuses, actionTypes, boundaries, deciders, modes } from '@andon/schemas/vocabulary';
import { z } from 'zod';
import { timeOf, timeSchema } from '../read-models/time.js';

/** An unknown word from a newer writer or an outside producer is passed on, not turned into a failed read. */
export const wordSchema = (words: readonly string[]) => z.string().describe(`One of: ${words.join(', ')}.`);

export const actorSchema = z.object({ type: z.string(), id: z.string(), name: z.string() });

export const noteSchema = z.object({
  id: z.string(),
  action_id: z.string(),
  author: actorSchema,
  text: z.string(),
  created_at: timeSchema,
});

export const actionSchema = z.object({
  id: z.string(),
  trace_id: z.string(),
  span_id: z.string().nullable(),
  project: z.string().nullable(),
  environment: z.string().nullable(),
  policy_id: z.string().nullable(),
  policy_version: z.number().nullable(),
  policy_name: z.string(),
  type: wordSchema(actionTypes),
  boundary: wordSchema(boundaries),
  mode: wordSchema(modes),
  decided_by: wordSchema(deciders),
  status: wordSchema(actionStatuses),
  metadata: z.record(z.string(), z.unknown()),
  created_at: timeSchema,
});
export type PresentedAction = z.infer<typeof actionSchema>;

export const reviewSchema = actionSchema.extend({
  queue: z.string(),
  escalation_reason: z.string(),
  retry_count: z.number(),
  input: z.string().nullable(),
  output: z.string().nullable().describe('As proposed. What a reviewer changed is in `edit`.'),
  operation: z.unknown(),
  detail: z.string().nullable(),
  digest: z.string().nullable(),
  text: z.string().describe('Returned in place of the output after a rejection or a timeout.'),
  time_in_queue_ms: z.number(),
  expires_at: timeSchema,
  decided_at: timeSchema,
  reviewer: actorSchema.nullable(),
  reason: z.string().nullable(),
  edit: z.object({ output: z.string().optional(), arguments: z.unknown().optional() }).nullable(),
  notes: z.array(noteSchema),
  claim: z
    .object({
      status: z.enum(['claimed', 'succeeded', 'failed']),
      claimed_at: timeSchema,
      lease_expires_at: timeSchema,
      result: z.unknown().optional(),
      error: z.string().optional(),
    })
    .nullable(),
});
export type PresentedReview = z.infer<typeof reviewSchema>;

const originOf = (source: DecisionRecord | Review) => ({
  trace_id: source.trace_id,
  span_id: source.span_id,
  project: source.project,
  environment: source.environment,
  policy_id: source.policy_id,
  policy_version: source.policy_version,
  policy_name: source.policy_name,
  boundary: source.boundary,
  mode: source.mode,
  decided_by: source.decided_by,
});

export const presentAction = (event: DecisionRecord): PresentedAction => ({
  id: event.action_id ?? event.id,
  ...originOf(event),
  type: event.type ?? '',
  status: event.status ?? '',
  metadata: event.metadata,
  created_at: timeOf(event.time_ms),
});

/** A review as the escalate action that it is, without what the reviewer reads. */
export const presentEscalation = (review: Review): PresentedAction => ({
  id: review.id,
  ...originOf(review),
  type: 'escalate',
  status: review.status,
  metadata: {
    escalation_reason: review.escalation_reason,
    retry_count: review.retry_count,
    queue: review.queue,
    timeout_ms: review.timeout_ms,
    text: review.text,
    ...(review.reason !== null && { reason: review.reason }),
  },
  created_at: timeOf(review.opened_ms),
});

export const presentNotes = (review: Review): z.infer<typeof noteSchema>[] =>
  review.notes.map(({ id, author, text, time_ms }) => ({
    id,
    action_id: review.id,
    author,
    text,
    created_at: timeOf(time_ms),
  }));

/** `content` is null once it has passed the retention period. */
export function presentReview(review: Review, content: ReviewContent | null, nowMs: number): PresentedReview {
  const { claim } = review;
  return {
    ...presentEscalation(review),
    queue: review.queue,
    escalation_reason: review.escalation_reason,
    retry_count: review.retry_count,
    input: content?.input ?? null,
    output: content?.output ?? null,
    operation: content?.operation ?? null,
    detail: content?.detail ?? null,
    digest: review.digest,
    text: review.text,
    time_in_queue_ms: Math.max(0, (review.decided_ms ?? nowMs) - review.opened_ms),
    expires_at: timeOf(review.expires_ms),
    decided_at: timeOf(review.decided_ms),
    reviewer: review.reviewer,
    reason: review.reason,
    edit: review.edit,
    notes: presentNotes(review),
    // The claim's id is left out: whoever knows it may record the operation's result.
    claim: claim && {
      status: claim.status,
      claimed_at: timeOf(claim.claimed_ms),
      lease_expires_at: timeOf(claim.lease_expires_ms),
      result: claim.result,
      error: claim.error,
    },
  };
}
