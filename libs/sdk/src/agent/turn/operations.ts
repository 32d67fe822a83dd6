import { AgentError } from '../errors.js';
import type { OperationCall, Outcome } from '../models/model.js';
import type { Step } from '../oversight/oversight.js';
import { holdTurn, needsReview, type Objections, runControls, throwIfBlocked } from './boundary.js';
import { callsOf, evolve } from './evolve.js';
import { execute, idempotencyKeyOf, type PreparedCall, prepareCall, startOperationStep } from './execute.js';
import { type Run, spanIdAt } from './run.js';
import type { Turn } from './state.js';

type Checked =
  { outcome: Outcome } | (Objections & { call: PreparedCall; idempotencyKey: string; step: Step });

async function checkCall(
  run: Run,
  turn: Turn,
  { name, arguments: given }: OperationCall,
  index: number,
): Promise<Checked> {
  const call = await prepareCall(run, name, given);
  if ('problem' in call) {
    run.oversight.step({ type: 'tool', name, input: JSON.stringify(given) }).end({ error: call.problem });
    return { outcome: { error: call.problem } };
  }
  const operation = call.proposed;
  const spanId = spanIdAt(turn, 'call', index);
  const idempotencyKey = idempotencyKeyOf(turn, index, operation);
  const step = startOperationStep(run, operation, idempotencyKey, spanId);
  const raised = await runControls(run, turn, call.planned.controls, { boundary: 'operation', operation });
  const action = await run.deadline.within(() => step.judge('operation', operation));
  throwIfBlocked(action, 'operation', name);
  const proposal = { boundary: 'operation', call_index: index, operation } as const;
  return { proposal, spanId, raised, action, call, idempotencyKey, step };
}

/** Every call is checked before any runs, so one block stops them all. Those that need no review run side by side. */
export async function runOperations(run: Run, before: Turn): Promise<Turn> {
  const calls = callsOf(before);
  const checks: Checked[] = [];
  for (const [index, call] of calls.entries()) checks.push(await checkCall(run, before, call, index));
  const runnable = checks.filter((check) => 'call' in check);

  const unsafe = runnable.find(
    (check) => !needsReview(check) && check.call.proposed.idempotency === 'unsafe_once',
  );
  if (unsafe && !(await run.leads())) {
    const operation = unsafe.call.proposed.name;
    throw new AgentError(
      'already_claimed',
      `This snapshot has been resumed before, so ${operation} may have run already and is not run here.`,
      { boundary: 'operation', operation, idempotencyKey: unsafe.idempotencyKey },
    );
  }

  const outcomes = await Promise.all(
    checks.map((check) => {
      if ('outcome' in check) return check.outcome;
      return needsReview(check) ? undefined : execute(run, before, check);
    }),
  );
  const turn = outcomes.reduce(
    (turn: Turn, outcome, index) =>
      outcome
        ? evolve(turn, { type: 'CallSettled', index, arguments: calls[index]?.arguments, outcome })
        : turn,
    before,
  );
  const held = runnable.filter(needsReview);
  return held.length > 0 ? holdTurn(run, turn, held) : turn;
}
