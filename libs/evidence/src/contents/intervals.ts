import type { AuditEntry } from '@andon/schemas/audit';
import type { Policy } from '@andon/schemas/policy';

/** The time between two entries about one resource. With no `end`, it outlasts the period. */
export interface Interval {
  start: AuditEntry;
  end?: AuditEntry;
}

/** Follows one type of resource. Each entry about it ends its interval, and may start the next. */
export class Intervals {
  readonly #open = new Map<string, AuditEntry>();

  constructor(
    private readonly type: string,
    private readonly starts: (entry: AuditEntry) => boolean,
    private readonly keyOf = (entry: AuditEntry) => entry.resource.id,
  ) {}

  /** Returns the intervals that these entries end. */
  add(entries: AuditEntry[]): Interval[] {
    const ended: Interval[] = [];
    for (const entry of entries) {
      if (entry.resource.type !== this.type) continue;
      const key = this.keyOf(entry);
      const start = this.#open.get(key);
      if (start) ended.push({ start, end: entry });
      this.#open.delete(key);
      if (this.starts(entry)) this.#open.set(key, entry);
    }
    return ended;
  }

  open(): Interval[] {
    return [...this.#open.values()].map((start) => ({ start }));
  }
}

export const policyOf = ({ start }: Interval): Policy => start.data.after as Policy;

export const policyVersions = (): Intervals =>
  new Intervals('policy', ({ event }) => event !== 'policy.archived');

// By name too: a project that is called "*" has the same id as the whole workspace.
export const engagements = (): Intervals =>
  new Intervals(
    'killswitch',
    ({ event }) => event === 'killswitch.engaged',
    ({ resource }) => `${resource.id} ${resource.name}`,
  );

export const durationMs = ({ start, end }: Interval): number | undefined =>
  end && Date.parse(end.time) - Date.parse(start.time);
