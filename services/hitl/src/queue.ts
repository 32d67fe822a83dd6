import { type Review, reviewKey } from '@andon/schemas/reviews';
import { traceKey } from '@andon/schemas/traces';
import type { Store } from '@andon/stream';
import { isPending } from './review.js';

/** One partition's reviews, with the pending ones indexed. */
export class Queue {
  /** Store keys by trace. Every use reads the store again, so an entry whose write was undone does no harm. */
  private readonly pendingByTrace = new Map<string, Set<string>>();

  constructor(private readonly store: Store<Review>) {
    for (const [key, review] of store.entries()) if (isPending(review)) this.index(key, review);
  }

  get(workspaceId: string, id: string): Review | undefined {
    return this.store.get(reviewKey(workspaceId, id));
  }

  put(review: Review): void {
    const key = reviewKey(review.workspace_id, review.id);
    this.store.set(key, review);
    if (isPending(review)) this.index(key, review);
  }

  pendingOnTraceOf({ workspace_id, trace_id }: Review): Review[] {
    return [...this.pendingOn(traceKey(workspace_id, trace_id))];
  }

  *pending(): Generator<Review> {
    for (const trace of this.pendingByTrace.keys()) yield* this.pendingOn(trace);
  }

  /** Removes up to `limit` reviews that were decided before the cut-off. */
  prune(cutoffMs: number, limit: number): void {
    const old: string[] = [];
    for (const [key, { decided_ms }] of this.store.entries()) {
      if (decided_ms === null) continue;
      if (decided_ms >= cutoffMs || old.push(key) >= limit) break;
    }
    for (const key of old) this.store.delete(key);
  }

  private index(key: string, { workspace_id, trace_id }: Review): void {
    const trace = traceKey(workspace_id, trace_id);
    this.pendingByTrace.set(trace, (this.pendingByTrace.get(trace) ?? new Set()).add(key));
  }

  private *pendingOn(trace: string): Generator<Review> {
    const keys = this.pendingByTrace.get(trace) ?? new Set<string>();
    for (const key of keys) {
      const review = this.store.get(key);
      if (review && isPending(review)) yield review;
      else keys.delete(key);
    }
    if (keys.size === 0) this.pendingByTrace.delete(trace);
  }
}
