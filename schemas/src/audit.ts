import * as avro from './avro.js';

const { json, long, record, string } = avro;

export interface Actor {
  type: 'member' | 'api_key' | 'system';
  id: string;
  /** A member's email address, a key's name or a service's name. */
  name: string;
}

export const systemActor = (name: string): Actor => ({ type: 'system', id: name, name });

export interface Resource {
  type: string;
  id: string;
  name: string;
}

export const auditEvents = [
  'workspace.created',
  'policy.created',
  'policy.updated',
  'policy.rollout_changed',
  'policy.archived',
  'killswitch.engaged',
  'killswitch.released',
  'review.approved',
  'review.rejected',
  'review.expired',
  'operation.claimed',
  'operation.succeeded',
  'operation.failed',
  'api_key.created',
  'api_key.updated',
  'api_key.revoked',
  'member.created',
  'member.updated',
  'member.removed',
  'member.credential_created',
  'member.credential_revoked',
  'member.invited',
  'member.invitation_withdrawn',
  'member.invitation_accepted',
  'member.signed_in',
  'member.signed_out',
  'member.password_changed',
  'evaluator.created',
  'evaluator.updated',
  'evaluator.removed',
  'webhook.created',
  'webhook.updated',
  'webhook.removed',
  'dead_letter.resent',
  'dead_letter.discarded',
  'signing_key.rotated',
] as const;
export type AuditEvent = (typeof auditEvents)[number];

export const auditRecord = record('AuditEntry', {
  workspace_id: string,
  /** From 1, without gaps. */
  seq: long,
  /** RFC 3339 with milliseconds. Text, because the hash covers it. */
  time: string,
  event: string,
  actor: json<Actor>(),
  resource: json<Resource>(),
  /** For a change, `before` and `after`. Never prompt text or secrets. */
  data: json<avro.JsonObject>(),
  prev_hash: string,
  hash: string,
});
export type AuditRecord = avro.Infer<typeof auditRecord>;
export type AuditEntry = Omit<AuditRecord, 'workspace_id'>;

/** Unique to each entry, so that compaction removes nothing. */
export const auditKey = (workspaceId: string, seq: number): string => `${workspaceId}:${seq}`;

export const auditHeadRecord = record('AuditHead', { seq: long, time: string, hash: string });
export type AuditHead = avro.Infer<typeof auditHeadRecord>;
