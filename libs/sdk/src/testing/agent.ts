import type { ModelAnswer, ModelRequest } from '../agent/models/model.js';
import type { Execution, Operation } from '../agent/spec/operation.js';

type Given = string | ModelAnswer | Error;

/** Text, a reply with calls, an error to throw, or a function that gives one of these. */
export type FakeStep = Given | ((request: ModelRequest) => Given | Promise<Given>);

export interface FakeModel {
  (request: ModelRequest): Promise<string | ModelAnswer>;
  modelName: string;
  /** Every request so far. */
  requests: ModelRequest[];
}

/**
 * A model for agents that answers a turn's first call with the first step, its second with the second, and so on.
 * It reads its place from the conversation, so a new one goes on correctly in another process.
 */
export function fakeModel(...steps: FakeStep[]): FakeModel {
  const requests: ModelRequest[] = [];
  async function model(request: ModelRequest) {
    requests.push(request);
    const { messages } = request;
    const thisTurn = messages.slice(messages.findLastIndex(({ role }) => role === 'user'));
    const place = thisTurn.filter(({ role }) => role === 'assistant').length;
    const step = steps[place];
    if (step === undefined)
      throw new Error(`The fake model has ${steps.length} steps and was asked for step ${place + 1}.`);
    const given = typeof step === 'function' ? await step(request) : step;
    if (given instanceof Error) throw given;
    return given;
  }
  return Object.assign(model, { modelName: 'fake', requests });
}

/** A step in which the fake model asks for one operation. */
export const callTo = (name: string, args: unknown = {}): ModelAnswer => ({
  calls: [{ name, arguments: args }],
});

export interface LocalOperation<Arguments> extends Operation<Arguments> {
  /** Every run so far. */
  calls: { arguments: Arguments; idempotencyKey: string }[];
}

/** An operation that keeps a list of its runs. By default it is `pure` and returns `{ ok: true }`. */
export function localOperation<Arguments = Record<string, unknown>>(
  operation: { name: string } & Partial<Operation<Arguments>>,
): LocalOperation<Arguments> {
  const calls: LocalOperation<Arguments>['calls'] = [];
  return {
    idempotency: 'pure',
    ...operation,
    calls,
    run(args: Arguments, execution: Execution) {
      calls.push({ arguments: args, idempotencyKey: execution.idempotencyKey });
      return operation.run ? operation.run(args, execution) : { ok: true };
    },
  };
}
