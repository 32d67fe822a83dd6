import type { AuditHead } from '@andon/schemas/audit';
import type { ViewPosition } from '@andon/schemas/commands';
import {
  type DocumentKind,
  type DocumentRecord,
  type Documents,
  isConfigKind,
} from '@andon/schemas/documents';
import { type KillSwitch, killSwitchKey, scopeOf } from '@andon/schemas/killswitch';

/** One workspace, as the records that the control service wrote for it add up. */
export class WorkspaceState {
  readonly position: ViewPosition = { config_seq: 0, identity_seq: 0, killswitch_seq: 0 };
  head: AuditHead | undefined;
  private readonly switches = new Map<string, KillSwitch>();
  private readonly kinds = new Map<string, Map<string, unknown>>();

  constructor(readonly id: string) {}

  get<Kind extends DocumentKind>(kind: Kind, id: string): Documents[Kind] | undefined {
    return this.kinds.get(kind)?.get(id) as Documents[Kind] | undefined;
  }

  all<Kind extends DocumentKind>(kind: Kind): Documents[Kind][] {
    return [...(this.kinds.get(kind)?.values() ?? [])] as Documents[Kind][];
  }

  get engaged(): KillSwitch[] {
    return [...this.switches.values()].filter(({ active }) => active);
  }

  applyDocument({ kind, id, body, seq }: DocumentRecord): void {
    const documents = this.kinds.get(kind) ?? new Map<string, unknown>();
    this.kinds.set(kind, documents);
    if (body === null) documents.delete(id);
    else documents.set(id, body);
    const counter = isConfigKind(kind) ? 'config_seq' : 'identity_seq';
    this.position[counter] = Math.max(this.position[counter], seq);
  }

  applySwitch(change: KillSwitch): void {
    this.switches.set(killSwitchKey(this.id, scopeOf(change)), change);
    this.position.killswitch_seq = Math.max(this.position.killswitch_seq, change.seq);
  }
}
