import { setImmediate } from 'node:timers/promises';
import type { Queryable } from '@andon/database';
import type { Policy } from '@andon/schemas/policy';
import { topics } from '@andon/schemas/topics';
import { traceKey } from '@andon/schemas/traces';
import type { Stream } from '@andon/stream';
import { type OpenTrace, OpenTraces } from './open-traces.js';
import { createRehearsal } from './rehearsal.js';
import { findRulings } from './rulings.js';
import { Tally } from './tally.js';

interface Trial {
  workspaceId: string;
  draft: Policy;
  live: readonly Policy[];
  /** Both inclusive, by when each part of a trace was received. */
  fromMs: number;
  toMs: number;
}

interface Dependencies {
  stream: Pick<Stream, 'scan'>;
  database: Queryable;
}

const minuteMs = 60_000;
const hourMs = 60 * minuteMs;
/** Read but not counted, so that a trace which began just before the period has its retries behind it. */
const leadInMs = 10 * minuteMs;
/** A part that waited for a remote score lies behind later ones in the log. */
const disorderMs = hourMs;
/** How long a backtest keeps the event loop from requests. */
const turnMs = 2;

/**
 * Reads the scores topic, which is the policy service's own input. Postgres will not do: it has merged each
 * trace's parts, while a span was decided by what its own part said.
 */
export async function runBacktest({ stream, database }: Dependencies, trial: Trial, signal: AbortSignal) {
  const { workspaceId, draft, live, fromMs, toMs } = trial;
  const rehearse = createRehearsal(draft, live);
  const judged = new Set([draft, ...live].map(({ boundary }) => boundary));
  const tally = new Tally(draft);
  const open = new OpenTraces();
  let firstMs = toMs;
  let turnEndsMs = 0;

  async function giveWay(): Promise<void> {
    await setImmediate();
    signal.throwIfAborted();
    turnEndsMs = performance.now() + turnMs;
  }

  let closing: Promise<void> | undefined;

  /** Reading goes on while Postgres looks up one batch's rulings. */
  async function closeOldest(): Promise<void> {
    await closing;
    closing = close(open.takeOldest());
    // A failure is met at the next wait.
    closing.catch(() => {});
    await giveWay();
  }

  async function close(traces: OpenTrace[]): Promise<void> {
    const ids = traces.filter(({ findings }) => tally.needsRuling(findings)).map(({ id }) => id);
    const rulingOf = ids.length > 0 ? await findRulings(database, workspaceId, ids) : undefined;
    for (const { id, findings } of traces) tally.close(findings, rulingOf?.(id));
    await giveWay();
  }

  const sinceMs = Math.max(0, fromMs - leadInMs);
  const keyPrefix = traceKey(workspaceId, '');
  for await (const partition of stream.scan({ topic: topics.scores, sinceMs, keyPrefix, signal })) {
    reading: for await (const records of partition) {
      for (const { value, timestampMs } of records) {
        const timeMs = value.part.received_ms ?? timestampMs;
        if (Math.min(timeMs, timestampMs) > toMs + disorderMs) break reading;
        if (timeMs < sinceMs || timeMs > toMs) continue;
        if (timeMs >= fromMs) firstMs = Math.min(firstMs, timeMs);
        const { trace, subjects } = open.add(value);
        for (const subject of subjects) {
          if (!judged.has(subject.subject.boundary)) continue;
          const rehearsed = rehearse(value.part, subject, trace.depths);
          if (rehearsed) trace.depths = rehearsed.depths;
          if (rehearsed && timeMs >= fromMs) tally.observe(trace.findings, rehearsed, timeMs);
          if (performance.now() > turnEndsMs) await giveWay();
        }
        while (open.isFull) await closeOldest();
      }
      if (performance.now() > turnEndsMs) await giveWay();
    }
    // A trace lies in one partition.
    while (!open.isEmpty) await closeOldest();
  }
  await closing;
  return tally.result(Math.max(toMs - firstMs, minuteMs) / hourMs);
}
