// Waits, for a bounded time, until a stage has handled all that was acknowledged before. They never fail: a Kafka that
// is too busy to say how far a stage is can still be read.
import { setTimeout } from 'node:timers/promises';
import { type Topic, topics } from '@andon/schemas/topics';
import type { Stream } from '@andon/stream';
import { within } from './read-models.js';

type Offsets = Pick<Stream, 'endOffsets' | 'lag'>;

const pollMs = 10;

/** False only if the stage is known to be behind at the deadline. */
async function untilHandled(
  stream: Offsets,
  stage: string,
  input: Topic,
  deadline: number,
): Promise<boolean> {
  const inTime = (asked: Promise<number[]>) => within(Math.max(deadline - performance.now(), 0), asked);
  let targets: number[] | undefined;
  for (let isBehind = false; ; isBehind = true) {
    const ends = await inTime(stream.endOffsets(input));
    const lags = ends && (await inTime(stream.lag(stage, input)));
    if (!ends || !lags) return !isBehind;
    targets ??= ends;
    if (targets.every((target, at) => (ends[at] ?? 0) - (lags[at] ?? 0) >= target)) return true;
    if (performance.now() + pollMs >= deadline) return false;
    await setTimeout(pollMs);
  }
}

export async function untilScored(stream: Offsets): Promise<void> {
  await untilHandled(stream, 'evaluator', topics.traces, performance.now() + 2000);
}

/** A check's events travel with its trace, so they reach the decisions topic a moment after its reply. */
export async function untilDecided(stream: Offsets, waitMs = 1000): Promise<boolean> {
  const deadline = performance.now() + waitMs;
  return (
    (await untilHandled(stream, 'evaluator', topics.traces, deadline)) &&
    untilHandled(stream, 'policy', topics.scores, deadline)
  );
}
