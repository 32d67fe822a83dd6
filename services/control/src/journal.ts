import { nextEntry } from '@andon/audit-chain';
import type { Actor, AuditHead, AuditRecord } from '@andon/schemas/audit';
import type { ViewPosition } from '@andon/schemas/commands';
import { type DocumentRecord, isConfigKind } from '@andon/schemas/documents';
import type { KillSwitch } from '@andon/schemas/killswitch';
import type { Change, Write } from './change.js';
import type { WorkspaceState } from './workspace-state.js';

/** A change as numbered records. */
export interface Journal {
  config: DocumentRecord[];
  identity: DocumentRecord[];
  switches: KillSwitch[];
  audit: AuditRecord[];
  /** Where the topics stand after it. */
  position: ViewPosition;
}

export function journalOf(state: WorkspaceState, change: Change, actor: Actor, nowMs: number): Journal {
  const { writes = [], switches = [], audit = [] } = change;
  const { position, id: workspace_id } = state;
  const numbered = (some: Write[], after: number): DocumentRecord[] =>
    some.map((write, index) => ({
      workspace_id,
      seq: after + index + 1,
      change_end_seq: after + some.length,
      ...write,
    }));

  let head: AuditHead | undefined = state.head;
  const config = numbered(
    writes.filter(({ kind }) => isConfigKind(kind)),
    position.config_seq,
  );
  const identity = numbered(
    writes.filter(({ kind }) => !isConfigKind(kind)),
    position.identity_seq,
  );
  return {
    config,
    identity,
    position: {
      config_seq: position.config_seq + config.length,
      identity_seq: position.identity_seq + identity.length,
      killswitch_seq: position.killswitch_seq + switches.length,
    },
    switches: switches.map((one, index) => ({
      workspace_id,
      seq: position.killswitch_seq + index + 1,
      ...one,
    })),
    audit: audit.map((note) => {
      const entry = nextEntry(head, { ...note, actor }, nowMs);
      head = entry;
      return { workspace_id, ...entry };
    }),
  };
}

export function evolve(state: WorkspaceState, { config, identity, switches, audit }: Journal): void {
  for (const document of [...config, ...identity]) state.applyDocument(document);
  for (const one of switches) state.applySwitch(one);
  const last = audit.at(-1);
  if (last) state.head = { seq: last.seq, time: last.time, hash: last.hash };
}
