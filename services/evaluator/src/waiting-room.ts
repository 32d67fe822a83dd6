import type { RemoteScoring } from '@andon/schemas/remote-scoring';
import { topics } from '@andon/schemas/topics';
import { type ScoredPart, traceKey } from '@andon/schemas/traces';
import {
  type Effects,
  outgoing,
  type PartitionContext,
  type PartitionHandler,
  StreamError,
} from '@andon/stream';

/** Never rejects. The signal is aborted once the answer is no longer wanted. */
type Complete = (request: RemoteScoring, signal: AbortSignal) => Promise<ScoredPart>;

interface Waiter {
  storeKey: string;
  request: RemoteScoring;
  completed?: ScoredPart;
}

function emitScores(effects: Effects, trace: string, completed: ScoredPart, request: RemoteScoring): void {
  try {
    effects.emit(outgoing(topics.scores, trace, completed));
  } catch (error) {
    if (!(error instanceof StreamError && error.code === 'too_large')) throw error;
    // It fitted a record without them, and policies treat missing scores by `on_error`.
    effects.emit(outgoing(topics.scores, trace, request.scored));
  }
}

/**
 * Keeps parts in a store while their calls run, so that no batch waits for a judge. A part leaves the store in
 * the transaction that publishes its scores; after a crash, the next owner asks again for those still there.
 */
export function openWaitingRoom(
  context: PartitionContext,
  complete: Complete,
): PartitionHandler<RemoteScoring> {
  const store = context.store(topics.awaitedScores);
  const closing = new AbortController();
  /** By trace, in the order of arrival. */
  const queues = new Map<string, Waiter[]>();
  const tracesWithNews = new Set<string>();

  function admit(storeKey: string, request: RemoteScoring): void {
    const trace = traceKey(request.scored.part.workspace_id, request.scored.part.trace_id);
    const waiter: Waiter = { storeKey, request };
    const queue = queues.get(trace) ?? [];
    queue.push(waiter);
    queues.set(trace, queue);
    void complete(request, closing.signal).then((completed) => {
      waiter.completed = completed;
      tracesWithNews.add(trace);
    });
  }

  function release(effects: Effects): void {
    for (const trace of tracesWithNews) {
      const queue = queues.get(trace) ?? [];
      for (let first = queue[0]; first?.completed; first = queue[0]) {
        emitScores(effects, trace, first.completed, first.request);
        store.delete(first.storeKey);
        queue.shift();
      }
      if (queue.length === 0) queues.delete(trace);
    }
    tracesWithNews.clear();
  }

  for (const [storeKey, request] of store.entries()) admit(storeKey, request);

  return {
    handle({ partition, offset, value }) {
      const storeKey = `${partition}:${offset}`;
      store.set(storeKey, value);
      admit(storeKey, value);
    },
    finish: release,
    tick: release,
    close: () => closing.abort(),
  };
}
