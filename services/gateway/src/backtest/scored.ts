import { setTimeout } from 'node:timers/promises';
import { topics } from '@andon/schemas/topics';
import type { Stream } from '@andon/stream';
import { within } from '../read-models/read-models.js';

const maxWaitMs = 2000;
const pollMs = 25;

/**
 * Waits, for a bounded time, until the evaluator has handled every trace that has been acknowledged. It never
 * fails: a Kafka that is too busy to say how far the evaluator is can still be read.
 */
export async function untilScored(stream: Pick<Stream, 'endOffsets' | 'lag'>): Promise<void> {
  const deadline = performance.now() + maxWaitMs;
  const inTime = (asked: Promise<number[]>) => within(Math.max(deadline - performance.now(), 0), asked);
  let targets: number[] | undefined;
  while (performance.now() < deadline) {
    const ends = await inTime(stream.endOffsets(topics.traces));
    if (!ends) return;
    targets ??= ends;
    const lags = await inTime(stream.lag('evaluator', topics.traces));
    if (!lags || targets.every((target, at) => (ends[at] ?? 0) - (lags[at] ?? 0) >= target)) return;
    await setTimeout(pollMs);
  }
}
