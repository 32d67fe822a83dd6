import { AgentError } from '../errors.js';
import { asJson, canonical, isObject } from '../json.js';
import { runControls, throwIfBlocked } from '../turn/boundary.js';
import { callsOf, evolve } from '../turn/evolve.js';
import {
  execute,
  idempotencyKeyOf,
  type PreparedCall,
  prepareCall,
  startOperationStep,
} from '../turn/execute.js';
import type { Run } from '../turn/run.js';
import type { Hold, Turn } from '../turn/state.js';
import { digestOf, type Settled, type Taken } from './desk.js';
import { type Approved, detailsOf } from './verdicts.js';

type OperationHold = Extract<Hold, { boundary: 'operation' }>;
export type ApprovedOperation = Approved<OperationHold>;

/** Time for a result to reach the server after the turn's own has run out. */
const leaseGraceMs = 1000;

/** Whether everything in `written` is in `parsed` unchanged. A schema may add defaults. */
function keeps(written: unknown, parsed: unknown): boolean {
  if (Array.isArray(written) && Array.isArray(parsed))
    return written.length === parsed.length && written.every((item, index) => keeps(item, parsed[index]));
  if (isObject(written) && isObject(parsed))
    return Object.entries(written).every(([key, item]) => keeps(item, parsed[key]));
  return written === parsed;
}

/** What a reviewer wrote is what runs: a schema that would drop or convert a part of it refuses the edit. */
async function editedCall(run: Run, { hold, edit }: ApprovedOperation): Promise<PreparedCall> {
  const written = asJson(edit.arguments);
  const call = await prepareCall(run, hold.operation.name, written);
  if ('proposed' in call && keeps(written, call.proposed.arguments)) return call;
  const problem =
    'problem' in call ? call.problem : `The schema would turn it into ${canonical(call.proposed.arguments)}.`;
  throw new AgentError('invalid_edit', `The reviewer's edit is refused. ${problem}`, detailsOf(hold));
}

/** Parses the model's arguments again, and accepts them only if they come out as the reviewer saw them. */
async function proposedCall(
  run: Run,
  turn: Turn,
  { hold, digest }: ApprovedOperation,
): Promise<PreparedCall> {
  // The second candidate is for a schema with a computed default, which gives another value each time.
  for (const given of [callsOf(turn)[hold.call_index]?.arguments, hold.operation.arguments]) {
    const call = await prepareCall(run, hold.operation.name, given);
    if ('proposed' in call && digestOf(run.plan.fingerprint, turn, hold, call.proposed) === digest)
      return call;
  }
  const message = `${hold.operation.name} would now run with other arguments than those approved.`;
  throw new AgentError('digest_mismatch', message, detailsOf(hold));
}

function recorded(turn: Turn, { hold, edit }: ApprovedOperation, taken: Taken): Settled {
  if (taken.state === 'finished') return { outcome: taken.outcome, edit: taken.edit };
  const { name } = hold.operation;
  const details = { ...detailsOf(hold), idempotencyKey: keyOf(turn, hold, edit.arguments) };
  throw taken.state === 'running'
    ? new AgentError('already_claimed', `Another resumption has claimed ${name} and is running it.`, details)
    : new AgentError(
        'unknown_outcome',
        `${name} was claimed and no result was recorded. It may have taken effect, and is not run again.`,
        details,
      );
}

const keyOf = (turn: Turn, { call_index, operation }: OperationHold, edited: unknown): string =>
  idempotencyKeyOf(turn, call_index, edited === undefined ? operation : { ...operation, arguments: edited });

/** Checks an approved call, and gives the function that claims and runs it. */
async function ready(run: Run, turn: Turn, approved: ApprovedOperation): Promise<() => Promise<Settled>> {
  const { hold, edit, taken } = approved;
  if (taken) {
    const settled = recorded(turn, approved, taken);
    return async () => settled;
  }
  const { deadline, desk } = run;
  const edited = edit.arguments !== undefined;
  const call = await (edited ? editedCall(run, approved) : proposedCall(run, turn, approved));
  const operation = call.proposed;
  await runControls(run, turn, call.planned.controls, { boundary: 'operation', operation }, true);
  if (edited) {
    const step = run.oversight.step({
      type: 'edit',
      name: operation.name,
      input: JSON.stringify(operation.arguments),
    });
    const action = await deadline.within(() => step.judge('operation', operation));
    step.end();
    throwIfBlocked(action, 'operation', operation.name);
  }

  return async () => {
    const terms = { leaseMs: deadline.remainingMs + leaseGraceMs, edit };
    const claim = await deadline.within(() => desk.claim(approved, terms, deadline.signal));
    // Resumptions claim in the same order, so the last claim that any of them makes has one winner.
    run.leads = async () => claim.state === 'won';
    if (claim.state !== 'won') return recorded(turn, approved, claim);
    const idempotencyKey = keyOf(turn, hold, edit.arguments);
    const step = startOperationStep(run, operation, idempotencyKey);
    return { outcome: await execute(run, turn, { call, idempotencyKey, step, record: claim.record }), edit };
  };
}

/** Runs the approved calls one after another, once all of them have passed their checks. */
export async function releaseOperations(run: Run, held: Turn, approvals: ApprovedOperation[]) {
  const queue = [];
  for (const approved of approvals)
    queue.push({ hold: approved.hold, settle: await ready(run, held, approved) });
  run.leads = async () => false;
  const settled: Record<string, Settled> = {};
  let turn = held;
  for (const { hold, settle } of queue) {
    const { outcome, edit } = await settle();
    settled[hold.interrupt_id] = { outcome, edit };
    const index = hold.call_index;
    const args = asJson(edit.arguments) ?? callsOf(held)[index]?.arguments;
    turn = evolve(turn, { type: 'CallSettled', index, arguments: args, outcome });
  }
  return { turn, settled };
}
