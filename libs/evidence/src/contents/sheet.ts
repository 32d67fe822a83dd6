import { genesisHash } from '@andon/audit-chain';
import type { AuditEntry } from '@andon/schemas/audit';
import type { Checkpoint } from '@andon/schemas/evidence';

/** With the chain, this decides every byte of a bundle's files. */
export interface Scope {
  from: string | null;
  to: string | null;
  /** The log is read up to here. */
  head: Checkpoint;
  /** All of the workspace's, ending with `head`. */
  checkpoints: Checkpoint[];
}

/** One file of a bundle, written piece by piece as the chain goes by. */
export interface Sheet {
  header?: string;
  /** Entries from before the period. */
  recall?(entries: AuditEntry[]): void;
  /** Entries of the period. */
  add(entries: AuditEntry[]): string;
  end?(): string;
}

export type Pages = AsyncIterable<AuditEntry[]> | Iterable<AuditEntry[]>;

export const periodEnd = ({ to, head }: Scope): string => (to !== null && to < head.time ? to : head.time);

/** Gives, step by step, the next piece of each sheet's text. */
export async function* fill(
  sheets: Sheet[],
  { from, to, head }: Scope,
  pages: Pages,
): AsyncGenerator<string[]> {
  yield sheets.map((sheet) => sheet.header ?? '');
  for await (const page of pages) {
    const known = page.filter(({ seq, time }) => seq <= head.seq && (to === null || time <= to));
    const earlier = known.filter(({ time }) => from !== null && time < from);
    const entries = known.slice(earlier.length);
    for (const sheet of sheets) sheet.recall?.(earlier);
    yield sheets.map((sheet) => sheet.add(entries));
  }
  yield sheets.map((sheet) => sheet.end?.() ?? '');
}

/** Where the period lies in the chain: the entries past `after`, up to `last`. With none, the two are the same. */
export class Extent implements Sheet {
  after = { seq: 0, hash: genesisHash };
  last = this.after;

  recall(entries: AuditEntry[]): void {
    this.add(entries);
    if (entries.length > 0) this.after = this.last;
  }

  add(entries: AuditEntry[]): string {
    const entry = entries.at(-1);
    if (entry) this.last = { seq: entry.seq, hash: entry.hash };
    return '';
  }
}
