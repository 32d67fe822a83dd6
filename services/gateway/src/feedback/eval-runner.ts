import { setTimeout as sleep } from 'node:timers/promises';
import { isUnavailable, storableKey } from '@andon/database';
import type { Annotation } from '@andon/schemas/annotations';
import { topics } from '@andon/schemas/topics';
import { modelSpanTypes } from '@andon/schemas/vocabulary';
import type { Gateway } from '../gateway.js';
import { findTrace } from '../traces/find.js';
import { presentTrace } from '../traces/present.js';

const pollMs = 1000;
const outageMs = 5000;
const maxWaitMs = 3_600_000;
const roundSize = 16;

type Result = Pick<Annotation, 'status' | 'score' | 'text'>;

const failed = (text: string): Result => ({ status: 'failed', score: null, text });

/** Those whose trace has an output come first, so that the ones that wait hold up no other. */
const selectPending = `
  select body, time_ms < $1 or exists (
    select from traces where workspace_id = asked.workspace_id and id = asked.trace_id
      and summary ->> 'output_preview' is not null
  ) as due
  from annotations asked where pending order by due desc, time_ms limit ${roundSize}`;

async function resultOf({ database, scorer }: Gateway, asked: Annotation): Promise<Result> {
  const { workspace_id, trace_id, project, name } = asked;
  const found = await findTrace(database, workspace_id, storableKey(trace_id));
  const trace = found && presentTrace(found);
  if (!trace || trace.output === null)
    return failed('No trace with this id and an output came within an hour.');
  if (project !== null && project !== trace.project) return failed('The trace is of another project.');
  const call = trace.spans.findLast(({ type }) => modelSpanTypes.has(type));
  const { output } = trace;
  const [input, context] = [call?.input ?? trace.input, call?.context ?? trace.context];
  const [score] = await scorer.score(workspace_id, { trace_id, boundary: 'output', input, output, context }, [
    name,
  ]);
  if (!score) return failed(`No evaluator is named "${name}". GET /v1/evaluators lists them.`);
  return score.error ? failed(score.error) : { status: 'completed', score: score.value, text: score.reason };
}

/**
 * Runs each eval once its trace is there. What is pending is in the read model, so it outlives this process. Gives
 * the function to call after a new one is stored: while nothing is pending, nothing polls.
 */
export function startEvalRunner(gateway: Gateway, store: (result: Annotation) => Promise<void>): () => void {
  const { database, readModels, log, stopping } = gateway;
  let wanted = false;
  let running = false;

  /** Says how long to wait before the next round, if one is needed. */
  async function round(): Promise<number | undefined> {
    // From a read model that is behind, an eval that has its result would be run again.
    if ((await readModels.caughtUp([topics.annotations])) !== 'current') return outageMs;
    const rows = await database.query<{ body: Annotation; due: boolean }>(selectPending, [
      Date.now() - maxWaitMs,
    ]);
    const due = rows.filter((row) => row.due);
    await Promise.all(due.map(async ({ body }) => store({ ...body, ...(await resultOf(gateway, body)) })));
    if (due.length === roundSize) return 0;
    return rows.length > due.length ? pollMs : undefined;
  }

  async function run(): Promise<void> {
    running = true;
    while (wanted && !stopping.aborted) {
      wanted = false;
      const waitMs = await round().catch((error) => {
        if (!stopping.aborted && !isUnavailable(error)) log.warn({ err: error }, 'Evals could not be run');
        return outageMs;
      });
      if (waitMs === undefined) continue;
      wanted = true;
      await sleep(waitMs, undefined, { ref: false });
    }
    running = false;
  }

  return () => {
    wanted = true;
    if (!running) void run();
  };
}
