import type { Actor } from './audit.js';
import * as avro from './avro.js';

const { json, long, nullable, record, string } = avro;

export interface CommandEnvelope<Command> {
  /** Null where the sender awaits no reply. */
  request_id: string | null;
  workspace_id: string;
  actor: Actor;
  /** The sender gives up at this time, so the command must not take effect later. */
  expires_ms: number | null;
  command: Command;
}

export const commandRecord = <Command>(name: string): avro.Avro<CommandEnvelope<Command>> =>
  record(name, {
    request_id: nullable(string),
    workspace_id: string,
    actor: json<Actor>(),
    expires_ms: nullable(long),
    command: json<Command>(),
  });

export interface FieldIssue {
  field: string;
  message: string;
  position?: number;
  suggestion?: string;
}

/** Why a command changed nothing. Routes turn `kind` into an HTTP status. */
export interface Refusal {
  kind: 'invalid' | 'not_found' | 'conflict' | 'forbidden';
  code: string;
  message: string;
  /** For `invalid`, a list of `FieldIssue`. */
  details?: unknown;
}

/** How far a view must have read to show a change. */
export interface ViewPosition {
  config_seq: number;
  identity_seq: number;
  killswitch_seq: number;
}

export const replyRecord = record('Reply', {
  request_id: string,
  result: nullable(json<unknown>()),
  refusal: nullable(json<Refusal>()),
  position: nullable(json<ViewPosition>()),
});
export type Reply = avro.Infer<typeof replyRecord>;

/** The id of a second reply, sent once the audit log holds the entry that a review command caused. */
export const auditedReplyId = (requestId: string): string => `${requestId}:audited`;

export const hasExpired = ({ expires_ms }: CommandEnvelope<unknown>, nowMs: number): boolean =>
  expires_ms !== null && nowMs > expires_ms;
