import type { Actor, AuditEvent, Resource } from '@andon/schemas/audit';
import type { JsonObject } from '@andon/schemas/avro';
import type { Refusal } from '@andon/schemas/commands';
import type { DocumentKind, Documents } from '@andon/schemas/documents';
import type { KillSwitch } from '@andon/schemas/killswitch';
import type { WorkspaceState } from './workspace-state.js';

/** A null body removes the document. */
export type Write = {
  [Kind in DocumentKind]: { kind: Kind; id: string; body: Documents[Kind] | null };
}[DocumentKind];

export interface AuditNote {
  event: AuditEvent;
  resource: Resource;
  data: JsonObject;
}

/** What one command does. All of it commits in one transaction, so no change exists without its audit entry. */
export interface Change {
  result?: unknown;
  writes?: Write[];
  switches?: Omit<KillSwitch, 'workspace_id' | 'seq'>[];
  audit?: AuditNote[];
}

export type Decision = Change | { refusal: Refusal };

/** Everything that a decision may depend on. */
export interface Situation {
  state: WorkspaceState;
  actor: Actor;
  /** RFC 3339. */
  now: string;
  newId(prefix: string): string;
  isFirstWorkspace: boolean;
}

export const combine = (changes: Change[], result: unknown): Change => ({
  result,
  writes: changes.flatMap((change) => change.writes ?? []),
  switches: changes.flatMap((change) => change.switches ?? []),
  audit: changes.flatMap((change) => change.audit ?? []),
});
