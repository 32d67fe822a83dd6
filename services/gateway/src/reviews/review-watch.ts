import { type Review, reviewKey } from '@andon/schemas/reviews';
import { topics } from '@andon/schemas/topics';
import type { Stream } from '@andon/stream';
import { LRUCache } from 'lru-cache';

type Listener = (review: Review) => void;

/** Reviews as they change, straight from Kafka, so that waiting for one needs no database. */
export interface ReviewWatch {
  /** The review's latest state, if it changed lately. */
  recent(workspaceId: string, id: string): Review | undefined;
  /** Resolves with the review once it is no longer pending, or with nothing when `signal` aborts. */
  outcome(workspaceId: string, id: string, signal: AbortSignal): Promise<Review | undefined>;
  /** Hears of every change in a workspace. Returns the function that unsubscribes. */
  subscribe(workspaceId: string, listener: Listener): () => void;
  catchUp(): Promise<void>;
}

export async function watchReviews(stream: Stream): Promise<ReviewWatch> {
  const recent = new LRUCache<string, Review>({
    maxSize: 16_000_000,
    sizeCalculation: (review) => JSON.stringify(review).length,
  });
  // By review key and by workspace id, which cannot collide: only keys hold a colon.
  const listeners = new Map<string, Set<Listener>>();

  function listen(subject: string, listener: Listener): () => void {
    const set = listeners.get(subject) ?? new Set();
    listeners.set(subject, set.add(listener));
    return () => {
      if (set.delete(listener) && set.size === 0) listeners.delete(subject);
    };
  }

  const follower = await stream.follow({
    topic: topics.approvals,
    from: 'end',
    onBatch({ records }) {
      for (const { key, value } of records) {
        if (!value) {
          recent.delete(key);
          continue;
        }
        recent.set(key, value);
        for (const subject of [key, value.workspace_id])
          for (const listener of listeners.get(subject) ?? []) listener(value);
      }
    },
  });

  return {
    recent: (workspaceId, id) => recent.get(reviewKey(workspaceId, id)),
    subscribe: listen,
    catchUp: () => follower.catchUp(),
    outcome(workspaceId, id, signal) {
      const key = reviewKey(workspaceId, id);
      const known = recent.get(key);
      if (known && known.status !== 'pending_approval') return Promise.resolve(known);
      if (signal.aborted) return Promise.resolve(undefined);
      return new Promise((resolve) => {
        const finish = (review?: Review) => {
          unsubscribe();
          signal.removeEventListener('abort', giveUp);
          resolve(review);
        };
        const giveUp = () => finish();
        const unsubscribe = listen(key, (review) => review.status !== 'pending_approval' && finish(review));
        signal.addEventListener('abort', giveUp);
      });
    },
  };
}
