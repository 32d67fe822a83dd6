import type { Core } from '../../core.js';
import { messageOf } from '../../errors.js';
import { AgentError } from '../errors.js';
import type { Desk } from '../interrupts/desk.js';
import { type Hibernation, type Keeper, writeSnapshot } from '../interrupts/snapshot.js';
import type { Model } from '../models/model.js';
import { overseenBy } from '../oversight/andon-oversight.js';
import { noOversight, type Oversight } from '../oversight/oversight.js';
import type { Plan } from '../spec/plan.js';
import { resultValueOf } from './answer.js';
import { Deadline } from './deadline.js';
import type { HibernatedTurn, TurnResult } from './result.js';
import type { Run } from './run.js';
import type { Turn } from './state.js';

/** What all of an agent's turns share. */
export interface Runtime {
  plan: Plan;
  model: Model;
  core: Core | undefined;
  desk: Desk;
  keeper: Keeper;
}

export const hibernated = (hibernation: Hibernation, keeper: Keeper): HibernatedTurn => ({
  status: 'hibernated',
  snapshot: writeSnapshot(hibernation, keeper),
  traceId: hibernation.turn.trace.id,
});

/** Where a stretch got to: a turn that is done or newly held, or an earlier hold of which a part is still open. */
type Reached = Turn | Omit<Hibernation, 'elapsed_ms'>;

async function resultOf(run: Run, reached: Reached, keeper: Keeper): Promise<TurnResult> {
  const elapsed_ms = run.deadline.elapsedMs;
  if ('turn' in reached) return hibernated({ ...reached, elapsed_ms }, keeper);
  if (reached.holds.length > 0)
    return hibernated({ turn: reached, elapsed_ms, expires_at: run.expiresAt, settled: {} }, keeper);
  const last = reached.messages.at(-1);
  const text = last?.role === 'assistant' ? last.content : '';
  const messages = [...reached.request.history, ...reached.messages];
  const value = await resultValueOf(run, text, 'invalid_result');
  return { status: 'completed', text, value, messages, traceId: reached.trace.id };
}

/** Gives `work` a clock and a trace, from a turn's start or resumption to its end or next hibernation. */
export async function inStretch(
  { plan, model, core, desk, keeper }: Runtime,
  { turn, spentMs, signal }: { turn: Turn; spentMs: number; signal: AbortSignal | undefined },
  work: (run: Run) => Promise<Reached>,
): Promise<TurnResult> {
  const deadline = new Deadline(plan.timeoutMs, spentMs, signal);
  const expiresAt = {};
  let oversight: Oversight = noOversight;
  try {
    const stretch = { name: plan.name, modelName: model.modelName, turn, signal: deadline.signal };
    if (core) oversight = await deadline.within(() => overseenBy(core, stretch));
    const run: Run = { plan, model, desk, oversight, deadline, expiresAt, leads: async () => true };
    const result = await resultOf(run, await work(run), keeper);
    oversight.finish({
      status: result.status,
      output: 'text' in result ? result.text : undefined,
      opened: Object.keys(expiresAt),
    });
    return result;
  } catch (error) {
    if (error instanceof AgentError) error.details.traceId = turn.trace.id;
    oversight.finish({
      status: error instanceof AgentError ? error.code : 'failed',
      error: messageOf(error),
      opened: Object.keys(expiresAt),
    });
    throw error;
  } finally {
    deadline.end();
  }
}
