import type { AuditEvent, Resource } from './audit.js';
import type { JsonObject } from './avro.js';
import { commandRecord } from './commands.js';
import type { EvaluatorCommand } from './evaluators.js';
import type { SignCheckpoint } from './evidence.js';
import type { NewCredential, SignInCommand, TokenDigest } from './identity.js';
import type { KillSwitchScope } from './killswitch.js';
import type { Role } from './vocabulary.js';
import type { WebhookCommand } from './webhooks.js';

/** Answered with the policy. The control service validates `policy` and `patch`, and names each bad field. */
export type PolicyCommand =
  | { type: 'CreatePolicy'; policy: unknown }
  /** Answered with an `AppliedPolicy` for each. */
  | { type: 'ApplyPolicies'; policies: unknown[]; prune: boolean }
  | { type: 'EditPolicy'; id: string; patch: JsonObject; if_version?: number }
  | { type: 'ArchivePolicy'; id: string; if_version?: number };

/** Answered with nothing: the view then shows the switches. A release with no scope lifts every switch. */
export type KillSwitchCommand =
  | { type: 'EngageKillSwitch'; scope: KillSwitchScope; reason: string }
  | { type: 'ReleaseKillSwitch'; scope?: KillSwitchScope; reason?: string };

/** Answered with the key. */
export type ApiKeyCommand =
  | { type: 'CreateApiKey'; name: string; project: string | null; token: TokenDigest }
  | { type: 'RevokeApiKey'; id: string };

/** Answered with the member, or with the credential. */
export type MemberCommand =
  | { type: 'AddMember'; email: string; name: string | null; role: Role; credentials: NewCredential[] }
  | { type: 'EditMember'; id: string; role?: Role; name?: string | null }
  | { type: 'RemoveMember'; id: string }
  | { type: 'AddCredential'; member_id: string; credential: NewCredential }
  | { type: 'RevokeCredential'; member_id: string; id: string };

/** Answered with `{ created }`. With `restore`, an existing workspace gets these two credentials back. */
export interface EnsureWorkspace {
  type: 'EnsureWorkspace';
  owner_email: string;
  owner_token: TokenDigest;
  api_key: TokenDigest;
  /** A sign-in link for the owner, given along with the token. */
  invitation?: NewCredential;
  restore: boolean;
}

/** Records something that another service decided. */
export interface RecordAudit {
  type: 'RecordAudit';
  event: AuditEvent;
  resource: Resource;
  data: JsonObject;
}

export type ControlCommand =
  | PolicyCommand
  | EvaluatorCommand
  | KillSwitchCommand
  | ApiKeyCommand
  | MemberCommand
  | SignInCommand
  | WebhookCommand
  | EnsureWorkspace
  | SignCheckpoint
  | RecordAudit;

export const controlCommandRecord = commandRecord<ControlCommand>('ControlCommand');
