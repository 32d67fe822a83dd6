import { type Depth, initialDepth } from '@andon/engine';
import type { DecidedSpans, TraceDepth } from '@andon/schemas/policy-state';
import { topics } from '@andon/schemas/topics';
import type { PartitionContext, Store, StoreOptions } from '@andon/stream';
import { FingerprintWindow, pack } from './fingerprint-window.js';

/** The retention of the stores' topics. */
export const traceLifeMs = 7 * 24 * 3_600_000;
export const maxTraces = 50_000;
const maxFiredPerTrace = 256;
const maxFingerprintsPerRecord = 16_384;

export const stores: StoreOptions<unknown>[] = [
  // A transaction's marker takes an offset too.
  { topic: topics.traceDepth, restoreLast: 2 * maxTraces },
  { topic: topics.decidedSpans, restoreLast: 20_000 },
];

/** What is known of a trace before a part of it is decided. */
export interface Past {
  depth: Depth;
  has(fingerprint: number): boolean;
}

/** What deciding the part adds. */
export interface Progress {
  depth: Depth;
  decided: Set<number>;
  /** The decided fingerprints that made an action. */
  fired: number[];
}

/**
 * One partition's state, in two tiers. Everything decided goes into a window that costs one record a batch. Only a
 * trace on which something fired gets a record of its own, which outlasts the window.
 */
export class Memory {
  private readonly traces: Store<TraceDepth>;
  private readonly batches: Store<DecidedSpans>;
  private readonly window = new FingerprintWindow();
  private unsaved: number[] = [];

  constructor(context: PartitionContext) {
    this.traces = context.store(topics.traceDepth);
    this.batches = context.store(topics.decidedSpans);
    for (const [key, { fingerprints }] of this.batches.entries()) {
      this.window.addPacked(fingerprints);
      this.batches.forget(key);
    }
  }

  recall(traceKey: string, nowMs: number): Past {
    const trace = this.liveTrace(traceKey, nowMs);
    return {
      depth: (trace?.depth as Depth | null | undefined) ?? initialDepth,
      has: (fingerprint) => this.window.has(fingerprint) || (trace?.fired.includes(fingerprint) ?? false),
    };
  }

  /** Comes last in a record's handling: a throw undoes the stores, but not the window. */
  remember(traceKey: string, { depth, decided, fired }: Progress, nowMs: number): void {
    if (fired.length > 0) {
      this.traces.set(traceKey, {
        expires_ms: nowMs + traceLifeMs,
        depth: depth === initialDepth ? null : depth,
        fired: [...(this.liveTrace(traceKey, nowMs)?.fired ?? []), ...fired].slice(-maxFiredPerTrace),
      });
    }
    for (const fingerprint of decided) {
      this.window.add(fingerprint);
      this.unsaved.push(fingerprint);
    }
  }

  /** `batchId` must be new each time, or compaction would take the earlier record. */
  saveBatch(batchId: string): void {
    for (let from = 0; from < this.unsaved.length; from += maxFingerprintsPerRecord) {
      const fingerprints = pack(this.unsaved.slice(from, from + maxFingerprintsPerRecord));
      this.batches.set(`${batchId}:${from}`, { fingerprints });
    }
    this.unsaved = [];
  }

  /** Frees memory only. The topics' retention removes the records. */
  trim(nowMs: number): void {
    for (const [key] of this.batches.entries()) this.batches.forget(key);
    for (const [key, trace] of this.traces.entries()) {
      if (trace.expires_ms > nowMs && this.traces.size <= maxTraces) break;
      this.traces.forget(key);
    }
  }

  private liveTrace(traceKey: string, nowMs: number): TraceDepth | undefined {
    const trace = this.traces.get(traceKey);
    return trace && trace.expires_ms > nowMs ? trace : undefined;
  }
}
