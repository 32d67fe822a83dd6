import { operationMetadataKey } from '@andon/engine';
import { messageOf } from '../../errors.js';
import { asJson, hashOf } from '../json.js';
import { type Outcome, outcomeText } from '../models/model.js';
import type { Step } from '../oversight/oversight.js';
import type { PlannedOperation } from '../spec/plan.js';
import type { Run } from './run.js';
import type { ProposedOperation, Turn } from './state.js';
import { validate } from './validate.js';

export interface PreparedCall {
  planned: PlannedOperation;
  /** As the schema gave them, for `run`. */
  args: unknown;
  /** The same as JSON. Controls, policies, reviewers and the digest all go by this. */
  proposed: ProposedOperation;
}

export async function prepareCall(
  run: Run,
  name: string,
  given: unknown,
): Promise<PreparedCall | { problem: string }> {
  const planned = run.plan.operations.get(name);
  if (!planned) return { problem: `There is no operation named "${name}".` };
  const checked = await validate(planned.parameters, given, run.deadline);
  if ('problem' in checked) return { problem: `The arguments do not fit ${name}: ${checked.problem}` };
  return { planned, args: checked.value, proposed: { ...planned.traits, arguments: asJson(checked.value) } };
}

export const idempotencyKeyOf = (
  turn: Turn,
  index: number,
  { name, arguments: args }: ProposedOperation,
): string => hashOf([turn.id, turn.model_calls, index, name, args]).slice(0, 40);

export function startOperationStep(run: Run, proposed: ProposedOperation, key: string, id?: string): Step {
  const { name, arguments: args, ...traits } = proposed;
  const metadata = { [operationMetadataKey]: { ...traits, idempotency_key: key } };
  return run.oversight.step({ id, type: 'tool', name, input: JSON.stringify(args), metadata });
}

function resultOf(returned: unknown): Outcome {
  try {
    return { result: asJson(returned) };
  } catch {
    // Not an error: the operation has taken effect, and the model must not think it needs doing again.
    return { result: 'The operation succeeded. Its result cannot be written as JSON.' };
  }
}

interface Execution {
  call: PreparedCall;
  idempotencyKey: string;
  step: Step;
  /** Called even where the turn has stopped waiting, so that a late result is not lost. */
  record?: (outcome: Outcome) => Promise<void>;
}

export function execute(
  run: Run,
  turn: Turn,
  { call, idempotencyKey, step, record }: Execution,
): Promise<Outcome> {
  const { signal } = run.deadline;
  const execution = {
    idempotencyKey,
    signal,
    context: structuredClone(turn.request.context),
    traceId: turn.trace.id,
  };
  return run.deadline.within(async () => {
    let outcome: Outcome;
    try {
      outcome = resultOf(await call.planned.operation.run(call.args, execution));
    } catch (thrown) {
      // An operation that was cut off may or may not have taken effect, so no outcome is recorded.
      signal.throwIfAborted();
      outcome = { error: messageOf(thrown) };
    }
    step.end(outcome.error === undefined ? { output: outcomeText(outcome) } : { error: outcome.error });
    await record?.(outcome);
    return outcome;
  });
}
