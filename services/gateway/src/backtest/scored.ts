import { setTimeout } from 'node:timers/promises';
import { topics } from '@andon/schemas/topics';
import type { Stream } from '@andon/stream';
import { within } from '../read-models/read-models.js';

const maxWaitMs = 2000;
const pollMs = 25;

/** Waits, for a bounded time, until the evaluator has handled every trace that has been acknowledged. */
export async function untilScored(stream: Pick<Stream, 'endOffsets' | 'lag'>): Promise<void> {
  const deadline = performance.now() + maxWaitMs;
  const targets = await stream.endOffsets(topics.traces);
  for (let ends = targets; performance.now() < deadline; ends = await stream.endOffsets(topics.traces)) {
    const lags = await within(maxWaitMs, stream.lag('evaluator', topics.traces));
    if (!lags || lags.every((lag, at) => (ends[at] ?? 0) - lag >= (targets[at] ?? 0))) return;
    await setTimeout(pollMs);
  }
}
