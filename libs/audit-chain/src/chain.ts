import crypto from 'node:crypto';
import type { AuditEntry, AuditHead } from '@andon/schemas/audit';
import { canonicalJson } from './canonical.js';

export const genesisHash = '0'.repeat(64);

type Content = Pick<AuditEntry, 'event' | 'actor' | 'resource' | 'data'>;

// The one-shot form is the faster, and came with Node 20.12.
export const sha256 = (data: string | Buffer): string =>
  crypto.hash?.('sha256', data) ?? crypto.createHash('sha256').update(data).digest('hex');

/** SHA-256 of the previous hash followed by the RFC 8785 JSON of the entry without its two hashes. */
export function hashOf({
  seq,
  time,
  event,
  actor,
  resource,
  data,
  prev_hash,
}: Omit<AuditEntry, 'hash'>): string {
  return sha256(prev_hash + canonicalJson({ seq, time, event, actor, resource, data }));
}

export function nextEntry(head: AuditHead | undefined, content: Content, nowMs: number): AuditEntry {
  const now = new Date(nowMs).toISOString();
  const entry = {
    seq: (head?.seq ?? 0) + 1,
    // Time never runs backwards along the chain, so that any period is one unbroken run of entries.
    time: head && head.time > now ? head.time : now,
    ...content,
    prev_hash: head?.hash ?? genesisHash,
  };
  return { ...entry, hash: hashOf(entry) };
}

interface ChainBreak {
  /** The first sequence number that is wrong. */
  seq: number;
  problem: 'changed' | 'missing' | 'out_of_order' | 'unlinked';
  message: string;
}

/** Checks entries one at a time, so that a log of any length verifies in constant memory. */
export class ChainVerifier {
  entries = 0;
  /** The first break found. Entries after it are still counted. */
  broken: ChainBreak | undefined;
  head: Pick<AuditHead, 'seq' | 'hash'>;

  constructor(after: Pick<AuditHead, 'seq' | 'hash'> = { seq: 0, hash: genesisHash }) {
    this.head = after;
  }

  /** Returns what is wrong with this entry, given the one before it. */
  add(entry: AuditEntry): ChainBreak | undefined {
    const found = this.check(entry);
    this.broken ??= found;
    this.entries += 1;
    this.head = { seq: entry.seq, hash: entry.hash };
    return found;
  }

  private check(entry: AuditEntry): ChainBreak | undefined {
    const seq = this.head.seq + 1;
    if (entry.seq > seq) return { seq, problem: 'missing', message: `Entry ${seq} is missing.` };
    if (entry.seq < seq) {
      return {
        seq,
        problem: 'out_of_order',
        message: `Entry ${entry.seq} stands where entry ${seq} belongs.`,
      };
    }
    if (entry.hash !== hashOf(entry)) {
      return { seq, problem: 'changed', message: `Entry ${seq} was changed: it does not match its hash.` };
    }
    if (entry.prev_hash !== this.head.hash) {
      return { seq, problem: 'unlinked', message: `Entry ${seq} does not follow from the entry before it.` };
    }
    return undefined;
  }
}
