import { afterEach, describe, expect, test, vi } from 'vitest';
import { z } from 'zod';
import { failureOf, refundAgent, refundCall } from '../../../test/agents.js';
import { callTo, fakeModel, localOperation } from '../../testing/agent.js';
import {
  approve,
  block,
  createAgent,
  error,
  interrupt,
  maxInputLength,
  requireContextKeys,
} from '../index.js';

const control = (check, name = 'probe') => ({ name, check });
const pass = control(() => 'cont', 'pass');
const never = () => new Promise(() => {});
const lists = { input: 'inputs', operation: 'operations', output: 'outputs' };

afterEach(() => void vi.useRealTimers());

test('controls run at their points, in order, and each gets its context', async () => {
  const events = [];
  const note = (name, result) => (given) => events.push([name, given]) && result;
  const lookup = localOperation({
    name: 'lookup',
    source: 'crm',
    metadata: { risk: 'low' },
    parameters: z.object({ id: z.coerce.number() }),
    run: note('operation', 'found'),
  });
  const model = fakeModel(
    note('model', callTo('lookup', { id: '7' })),
    note('model', '```json\n{"total":5}\n```'),
  );
  const spec = {
    instructions: note('prompt', 'Be brief.'),
    operations: [lookup],
    result: z.object({ total: z.number() }),
    controls: Object.fromEntries(
      Object.entries(lists).map(([at, list]) => [list, [control(note(`${at} control`, 'cont'))]]),
    ),
  };
  const request = { context: { tenant: 't1' }, metadata: { channel: 'web' } };
  const turn = await createAgent(spec, { model }).run('Hi', request);

  const common = { ...request, input: 'Hi', request: { ...request, input: 'Hi' }, approved: false };
  const traits = {
    name: 'lookup',
    kind: 'tool',
    source: 'crm',
    idempotency: 'pure',
    metadata: { risk: 'low' },
  };
  expect(events).toMatchObject([
    ['input control', { ...common, boundary: 'input' }],
    ['prompt', request],
    [
      'model',
      { instructions: expect.stringMatching(/^Be brief.*"total"/s), operations: [{ name: 'lookup' }] },
    ],
    ['operation control', { ...common, operation: { ...traits, arguments: { id: 7 } } }],
    ['operation', { id: 7 }],
    ['prompt', request],
    ['model', { messages: [{ content: 'Hi' }, { role: 'assistant' }, { name: 'lookup', result: 'found' }] }],
    ['output control', { ...common, text: expect.stringContaining('"total"'), value: { total: 5 } }],
  ]);
  expect(turn).toMatchObject({ status: 'completed', value: { total: 5 } });
});

describe.each(Object.entries(lists))('at the %s boundary', (boundary, list) => {
  const runWith = (...attached) => {
    const made = refundAgent({
      steps: [{ calls: [refundCall()] }, 'Done.'],
      controls: { operations: [pass], [list]: attached },
    });
    return { ...made, turn: made.agent.run('Refund A-1') };
  };
  const reached = { input: [0, 0], operation: [1, 0], output: [2, 1] }[boundary];
  const thrower = () => {
    throw new Error('boom');
  };

  test.each(['cont', 'allow', 'ok'])('%s goes on', async (word) =>
    expect((await runWith(control(async () => word)).turn).text).toBe('Done.'),
  );

  test.each([
    ['a block', () => block('no'), 'blocked', 'no'],
    ['an error', () => error('down'), 'control_error', 'down'],
    ['a throw', thrower, 'control_error', 'boom'],
    ['a rejection', async () => thrower(), 'control_error', 'boom'],
    ['nothing', () => {}, 'control_error', 'it returned undefined'],
    ['true', () => true, 'control_error', 'it returned true'],
    ['another word', () => 'continue', 'control_error', 'it returned "continue"'],
    ['a block with no reason', () => ({ type: 'block' }), 'control_error', 'no control result'],
  ])('%s fails the turn there', async (_, check, code, reason) => {
    const { turn, model, refund } = runWith(control(check));
    const details = { boundary, control: 'probe', reason: expect.stringContaining(reason) };
    expect(await failureOf(turn)).toMatchObject({ code, details });
    expect([model.requests.length, refund.calls.length]).toEqual(reached);
  });

  test('a block wins over an earlier interrupt', async () => {
    const { turn } = runWith(
      control(() => interrupt('look'), 'asks'),
      control(() => block('no')),
    );
    expect((await failureOf(turn)).code).toBe('blocked');
  });
});

test('a control cannot change what runs', async () => {
  const meddler = control(({ operation, context }) => {
    operation.arguments.amount = 9999;
    context.tenant = 'other';
    return 'cont';
  });
  const run = ({ amount }, { context }) => [amount, context.tenant];
  const { agent } = refundAgent({ controls: { operations: [meddler] }, refund: { run } });
  const { messages } = await agent.run('Refund', { context: { tenant: 't1' } });
  expect(messages.at(-2).result).toEqual([250, 't1']);
});

test('one blocked call stops its siblings from running', async () => {
  const { agent, lookup } = refundAgent({
    steps: [{ calls: [{ name: 'lookup_order' }, refundCall()] }],
    controls: { operations: [{ control: control(() => block('no')), when: { kind: 'action' } }] },
  });
  expect((await failureOf(agent.run('Refund'))).details.operation).toBe('refund_order');
  expect(lookup.calls).toEqual([]);
});

test('the model is told of unknown operations, bad arguments and failures', async () => {
  const { agent, refund } = refundAgent({
    steps: [{ calls: [{ name: 'constructor' }, refundCall(-1), refundCall(5)] }, 'Sorry.'],
    controls: { operations: [pass] },
    refund: { run: () => Promise.reject(new Error('card expired')) },
  });
  const { messages } = await agent.run('Refund');
  expect(messages.slice(2, 5).map(({ error }) => error)).toEqual([
    'There is no operation named "constructor".',
    expect.stringContaining('do not fit refund_order: amount'),
    'card expired',
  ]);
  expect(refund.calls).toHaveLength(1);
});

test.each([['not JSON'], ['{"total":"five"}']])(
  'the answer %j fails the schema before any output control',
  async (text) => {
    const check = vi.fn();
    const spec = { result: z.object({ total: z.number() }), controls: { outputs: [control(check)] } };
    expect((await failureOf(createAgent(spec, { model: fakeModel(text) }).run('Hi'))).code).toBe(
      'invalid_result',
    );
    expect(check).not.toHaveBeenCalled();
  },
);

test.each([[new Error('overloaded')], [{ content: 'Hi' }], [null]])(
  'a model that gives %o fails the turn',
  async (step) =>
    expect((await failureOf(createAgent({}, { model: fakeModel(step) }).run('Hi'))).code).toBe(
      'model_failed',
    ),
);

test('a turn goes on from the messages of the last', async () => {
  const model = fakeModel(({ messages }) => `${messages.length} so far`);
  const agent = createAgent({}, { model });
  const { messages: history } = await agent.run('One');
  expect((await agent.run('Two', { history })).messages.map(({ content }) => content)).toEqual([
    'One',
    '1 so far',
    'Two',
    '3 so far',
  ]);
});

test.each([
  [undefined, {}, 'input'],
  ['Hi', { contxt: {} }, 'contxt'],
  ['Hi', { context: globalThis }, 'JSON'],
])('a bad request is refused: %#', async (input, options, cause) => {
  const error = await failureOf(createAgent({}, { model: fakeModel() }).run(input, options));
  expect([error.code, error.message]).toEqual(['invalid_request', expect.stringContaining(cause)]);
});

test('the common controls', async () => {
  const inputs = [maxInputLength(3), requireContextKeys(['tenant', 'toString'])];
  const agent = createAgent({ controls: { inputs } }, { model: fakeModel('Hello.') });
  const context = { tenant: 0, toString: '' };
  expect((await agent.run('😀😀😀', { context })).text).toBe('Hello.');
  expect((await failureOf(agent.run('four', { context }))).details.reason).toBe(
    'The input has 4 characters, and 3 are allowed.',
  );
  expect((await failureOf(agent.run('Hi', { context: { tenant: null } }))).details.reason).toBe(
    'The context lacks tenant, toString.',
  );
});

describe('limits', () => {
  test('max_turns bounds model calls, across hibernation, and the last call runs nothing', async () => {
    const steps = [{ calls: [refundCall()] }, ...Array(9).fill(callTo('lookup_order'))];
    const { agent, hibernate, model, lookup } = refundAgent({ steps, controls: { max_turns: 3 } });
    const { snapshot, id } = await hibernate();
    expect((await failureOf(agent.resume(snapshot, approve(id)))).code).toBe('max_turns_exceeded');
    expect([model.requests.length, lookup.calls.length]).toEqual([3, 1]);
  });

  test.each(['model', 'control', 'operation'])('timeout aborts a %s that never answers', async (which) => {
    vi.useFakeTimers();
    let signal;
    const hangs = (name, result) => (first, second) => {
      if (name !== which) return result;
      signal = (second ?? first).signal;
      return never();
    };
    const { agent } = refundAgent({
      steps: [hangs('model', { calls: [refundCall()] })],
      controls: { timeout: 1000, operations: [control(hangs('control', 'cont'))] },
      refund: { run: hangs('operation') },
    });
    const failure = failureOf(agent.run('Refund'));
    await vi.advanceTimersByTimeAsync(999);
    expect(signal.aborted).toBe(false);
    await vi.advanceTimersByTimeAsync(1);
    expect([(await failure).code, signal.aborted]).toEqual(['timeout', true]);
  });

  test.each([
    [399, 'completed'],
    [400, 'timeout'],
  ])('600 ms of work, a long wait for a reviewer and %i ms more: %s', async (laterMs, ending) => {
    vi.useFakeTimers();
    const takes = (ms, reply) => () => vi.advanceTimersByTime(ms) && reply;
    const steps = [takes(600, { calls: [refundCall()] }), takes(laterMs, 'Done.')];
    const { agent, hibernate } = refundAgent({ steps, controls: { timeout: 1000 } });
    const { snapshot, id } = await hibernate();
    vi.advanceTimersByTime(200_000);
    const turn = await agent.resume(snapshot, approve(id)).catch(({ code }) => ({ status: code }));
    expect(turn.status).toBe(ending);
    expect(vi.getTimerCount()).toBe(0);
  });

  test("the caller's signal aborts the turn", async () => {
    const caller = new AbortController();
    const model = fakeModel(() => caller.abort('left') ?? never());
    const agent = createAgent({}, { model });
    const run = () => failureOf(agent.run('Hi', { signal: caller.signal }));
    expect(await run()).toMatchObject({ code: 'aborted', cause: 'left' });
    expect((await run()).code).toBe('aborted');
    expect(model.requests).toHaveLength(1);
  });
});
