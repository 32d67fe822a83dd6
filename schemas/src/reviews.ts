import type { Actor } from './audit.js';
import * as avro from './avro.js';
import { commandRecord } from './commands.js';
import { boundaries, deciders, escalationReasons, modes, reviewStatuses } from './vocabulary.js';

const { array, int, json, long, nullable, oneOf, record, string } = avro;

export interface Operation {
  name: string;
  arguments: unknown;
  kind?: string;
  source?: string;
  idempotency?: string;
  metadata?: avro.JsonObject;
}

/** What a reviewer changed before approving. */
export interface ReviewEdit {
  output?: string;
  arguments?: unknown;
}

/** The right to run an approved operation, which is given out once. */
export interface Claim {
  /** Chosen by the claimer, so that it can repeat a claim whose answer was lost. */
  claim_id: string;
  claimed_ms: number;
  /** A claim with no result after this time is an unknown outcome. */
  lease_expires_ms: number;
  status: 'claimed' | 'succeeded' | 'failed';
  result?: unknown;
  error?: string;
}

const requestFields = {
  /** The id of the escalate action. */
  id: string,
  workspace_id: string,
  project: nullable(string),
  environment: nullable(string),
  trace_id: string,
  span_id: nullable(string),
  boundary: oneOf(boundaries),
  decided_by: oneOf(deciders),
  mode: oneOf(modes),
  policy_id: nullable(string),
  policy_version: nullable(int),
  /** The name of the policy, or of the agent's control. */
  policy_name: string,
  queue: string,
  escalation_reason: oneOf(escalationReasons),
  retry_count: int,
  timeout_ms: long,
  /** Returned in place of the output after a rejection or a timeout. */
  text: string,
  /** Binds an approval to exactly what was proposed. */
  digest: nullable(string),
};
const reviewRequestRecord = record('ReviewRequest', requestFields);
export type ReviewRequest = avro.Infer<typeof reviewRequestRecord>;

export const reviewRecord = record('Review', {
  ...requestFields,
  status: oneOf(reviewStatuses),
  opened_ms: long,
  expires_ms: long,
  decided_ms: nullable(long),
  reviewer: nullable(json<Actor>()),
  reason: nullable(string),
  edit: nullable(json<ReviewEdit>()),
  notes: array(record('Note', { id: string, time_ms: long, author: json<Actor>(), text: string })),
  claim: nullable(json<Claim>()),
});
export type Review = avro.Infer<typeof reviewRecord>;

/** What the reviewer reads. It is kept apart from the review, so that it expires and fills no service's memory. */
export const reviewContentRecord = record('ReviewContent', {
  id: string,
  workspace_id: string,
  input: nullable(string),
  output: nullable(string),
  operation: nullable(json<Operation>()),
  /** Why an agent's control interrupted. */
  detail: nullable(string),
});
export type ReviewContent = avro.Infer<typeof reviewContentRecord>;

/** `project` is the one that the caller's API key is bound to, if any: other projects' reviews are not found. */
type Target = { review_id: string; project?: string };

/** Each is answered with the review. A refusal's `details` hold it too, where it exists. */
export type ReviewCommand =
  | { type: 'Open'; request: ReviewRequest; content: Omit<ReviewContent, 'id' | 'workspace_id'> }
  | (Target & { type: 'Get' })
  | (Target & { type: 'Approve'; reason?: string; note?: string; edit?: ReviewEdit })
  | (Target & { type: 'Reject'; reason?: string; note?: string })
  | (Target & { type: 'AddNote'; note: string })
  | (Target & { type: 'Claim'; claim_id: string; digest: string; lease_ms: number })
  | (Target & { type: 'RecordResult'; claim_id: string; result?: unknown; error?: string });

export const reviewCommandRecord = commandRecord<ReviewCommand>('ReviewCommand');

/** Action ids are `act_`, 8 hex digits that depend on the trace id alone, and 24 more. */
export const actionIdPattern = /^act_[0-9a-f]{32}$/;

/** The key of a review's commands. A trace's reviews share it, and the review's id is enough to find it. */
export const reviewCommandKey = (workspaceId: string, reviewId: string): string =>
  `${workspaceId}:${reviewId.slice(4, 12)}`;

export const reviewKey = (workspaceId: string, reviewId: string): string => `${workspaceId}:${reviewId}`;
