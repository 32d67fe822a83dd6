import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { failureOf, refundAgent, refundCall } from '../../../test/agents.js';
import { approve, block, deny, interrupt, requireApproval } from '../index.js';

const reversedKeys = (value) =>
  JSON.parse(JSON.stringify(value), (_, part) =>
    part?.constructor === Object ? Object.fromEntries(Object.entries(part).reverse()) : part,
  );
const amountsOf = (refund) => refund.calls.map((call) => call.arguments.amount);
const overLimit = (limit, result) => ({
  name: `over_${limit}`,
  check: ({ operation }) => (operation.arguments.amount > limit ? result : 'cont'),
});

test('an operation hibernates, and another agent goes on without repeating anything', async () => {
  const first = refundAgent({ now: () => 0 });
  const { snapshot, id } = await first.hibernate({ context: { half: '\ud83d' } });
  expect(snapshot).toMatchObject({ version: 1, metadata: { agent: 'refunds' } });
  expect(snapshot.metadata.pending_review).toEqual({
    interrupt_id: expect.stringMatching(/^int_/),
    boundary: 'operation',
    raised_by: ['require_approval'],
    reason: 'Approval is required.',
    expires_at: '1970-01-01T00:05:00.000Z',
    input: 'Refund A-1',
    operation: { ...refundCall(), kind: 'action', source: 'local', idempotency: 'unsafe_once', metadata: {} },
  });
  expect(first.refund.calls).toEqual([]);

  const { agent, model, lookup, refund } = refundAgent({ now: () => 299_999 });
  const turn = await agent.resume(JSON.stringify(reversedKeys(snapshot)), approve(id));
  expect(turn).toMatchObject({ status: 'completed', text: 'Refunded.', traceId: snapshot.metadata.trace_id });
  expect([model.requests.length, lookup.calls.length, refund.calls.length]).toEqual([1, 0, 1]);
});

test('one turn can hibernate at all three boundaries', async () => {
  const made = () => refundAgent({ controls: { inputs: [requireApproval()], outputs: [requireApproval()] } });
  const stretches = [made()];
  let turn = await stretches[0].agent.run('Refund A-1');
  const boundaries = [];
  while (turn.status === 'hibernated') {
    const { boundary, interrupt_id } = turn.snapshot.metadata.pending_review;
    boundaries.push(boundary);
    stretches.push(made());
    const { agent } = stretches.at(-1);
    expect(await agent.resume(turn.snapshot)).toEqual(turn);
    expect((await failureOf(agent.resume(turn.snapshot, deny(interrupt_id)))).details.boundary).toBe(
      boundary,
    );
    turn = await agent.resume(JSON.stringify(turn.snapshot), approve(interrupt_id));
  }
  expect(boundaries).toEqual(['input', 'operation', 'output']);
  expect(stretches.map(({ model }) => model.requests.length)).toEqual([0, 2, 1, 0]);
  expect(stretches.map(({ refund }) => refund.calls.length)).toEqual([0, 0, 1, 0]);
  expect(turn.text).toBe('Refunded.');
});

describe('parallel calls', () => {
  const steps = [{ calls: [refundCall(1), { name: 'lookup_order' }, refundCall(2)] }, 'Both refunded.'];

  test('each has its own interrupt, and they can be approved one by one', async () => {
    const first = refundAgent({ steps });
    const { snapshot } = await first.hibernate();
    const [one, two] = snapshot.metadata.pending_reviews.map(({ interrupt_id }) => interrupt_id);
    const second = refundAgent({ steps });
    const partly = await second.agent.resume(snapshot, approve(two, { arguments: refundCall(3).arguments }));
    expect(partly.snapshot.metadata.pending_reviews).toMatchObject([{ interrupt_id: one }]);
    expect(await second.agent.resume(partly.snapshot)).toEqual(partly);
    const third = refundAgent({ steps });
    const { messages } = await third.agent.resume(partly.snapshot, [approve(one), approve(two)]);

    expect([first, second, third].map(({ refund }) => amountsOf(refund))).toEqual([[], [3], [1]]);
    expect([first, second, third].map(({ lookup }) => lookup.calls.length)).toEqual([1, 0, 0]);
    expect(messages[1].calls).toMatchObject([refundCall(1), {}, refundCall(3)]);
    expect(messages.slice(2, 5).map(({ result }) => result)).toEqual([
      { refunded: 1 },
      { total: 250 },
      { refunded: 3 },
    ]);
  });

  test('two that are alike have different ids and keys, and one denial runs neither', async () => {
    const { agent, hibernate, refund } = refundAgent({
      steps: [{ calls: [refundCall(), refundCall()] }, 'Done.'],
    });
    const { snapshot } = await hibernate();
    const [one, two] = snapshot.metadata.pending_reviews.map(({ interrupt_id }) => interrupt_id);
    expect((await failureOf(agent.resume(snapshot, [approve(one), deny(two)]))).details.interruptId).toBe(
      two,
    );
    expect(refund.calls).toEqual([]);
    await agent.resume(snapshot, [approve(one), approve(two)]);
    expect(new Set(refund.calls.map(({ idempotencyKey }) => idempotencyKey)).size).toBe(2);
  });
});

describe('the operation does not run after', () => {
  const changed = (snapshot) => JSON.stringify(snapshot).replaceAll('"amount":250', '"amount":999');
  test.each([
    ['a denial', 'approval_denied', (snapshot, id) => [snapshot, deny(id, 'Too much')]],
    [
      'a late approval',
      'approval_expired',
      (snapshot, id) => [snapshot, approve(id)],
      { now: () => 300_000 },
    ],
    ['a word for an approval', 'malformed_approval', (snapshot) => [snapshot, 'yes']],
    ['false for an approval', 'malformed_approval', (snapshot) => [snapshot, false]],
    [
      'an unknown decision',
      'malformed_approval',
      (snapshot, id) => [snapshot, { interrupt_id: id, decision: 'ok' }],
    ],
    ['two decisions', 'malformed_approval', (snapshot, id) => [snapshot, [approve(id), deny(id)]]],
    [
      'an edit of the name',
      'malformed_approval',
      (snapshot, id) => [snapshot, approve(id, { name: 'lookup_order' })],
    ],
    [
      'an edit of the output',
      'malformed_approval',
      (snapshot, id) => [snapshot, approve(id, { output: 'Hi' })],
    ],
    ['a wrong id', 'wrong_interrupt', (snapshot) => [snapshot, approve('int_other')]],
    ['another spec', 'spec_mismatch', (snapshot, id) => [snapshot, approve(id)], { spec: { name: 'other' } }],
    ['a changed snapshot', 'invalid_snapshot', (snapshot, id) => [changed(snapshot), approve(id)]],
    [
      'a cut-off snapshot',
      'invalid_snapshot',
      (snapshot, id) => [JSON.stringify(snapshot).slice(0, 99), approve(id)],
    ],
    ['a later version', 'invalid_snapshot', (snapshot, id) => [{ ...snapshot, version: 2 }, approve(id)]],
    [
      'a seal without the secret',
      'invalid_snapshot',
      (snapshot, id) => [snapshot, approve(id)],
      { snapshotSecret: 's' },
    ],
  ])('%s: %s', async (_, code, argumentsFor, options = {}) => {
    const { snapshot, id } = await refundAgent({ now: () => 0 }).hibernate();
    const { agent, refund, model } = refundAgent({ now: () => 1, ...options });
    expect((await failureOf(agent.resume(...argumentsFor(snapshot, id)))).code).toBe(code);
    expect([refund.calls, model.requests]).toEqual([[], []]);
  });

  test('a change in what the schema makes of the arguments', async () => {
    const scaledBy = (factor) => ({
      parameters: z.object({ amount: z.number().transform((amount) => amount * factor) }),
    });
    const { snapshot, id } = await refundAgent({ refund: scaledBy(1) }).hibernate();
    const { agent, refund } = refundAgent({ refund: scaledBy(100) });
    expect((await failureOf(agent.resume(snapshot, approve(id)))).code).toBe('digest_mismatch');
    expect(refund.calls).toEqual([]);
  });

  test('a control that has come to block it', async () => {
    const closed = { name: 'order_open', check: ({ approved }) => (approved ? block('Closed.') : 'cont') };
    const { agent, hibernate, refund } = refundAgent({
      controls: { operations: [closed, { control: requireApproval(), when: { kind: 'action' } }] },
    });
    const { snapshot, id } = await hibernate();
    expect((await failureOf(agent.resume(snapshot, approve(id)))).code).toBe('blocked');
    expect(refund.calls).toEqual([]);
  });
});

test('what runs is what the reviewer saw, with conversions and computed defaults', async () => {
  for (const parameters of [
    z.object({ amount: z.number().transform((amount) => amount * 100) }),
    z.object({ amount: z.number(), reference: z.string().default(() => crypto.randomUUID()) }),
  ]) {
    const { agent, hibernate, refund } = refundAgent({ refund: { parameters }, snapshotSecret: 'a secret' });
    const { snapshot, id } = await hibernate();
    await agent.resume(snapshot, approve(id));
    expect(refund.calls[0].arguments).toEqual(snapshot.metadata.pending_review.operation.arguments);
  }
});

describe('edits', () => {
  const controls = {
    operations: [overLimit(100, interrupt('Large.')), overLimit(1000, block('Too large.'))],
  };

  test('edited arguments run, and the model is told of them alone', async () => {
    const { agent, hibernate, refund, model } = refundAgent({ controls });
    const { snapshot, id } = await hibernate();
    await agent.resume(snapshot, approve(id, { arguments: refundCall(120).arguments }));
    expect(amountsOf(refund)).toEqual([120]);
    expect(model.requests.at(-1).messages.slice(-2)).toMatchObject([
      { calls: [refundCall(120)] },
      { result: { refunded: 120 } },
    ]);
  });

  test.each([
    [{ order_id: 'A-1', amount: 5000 }, 'blocked'],
    [{ order_id: 'A-1', amount: -1 }, 'invalid_edit'],
    [{ amount: 120 }, 'invalid_edit'],
    [{ order_id: 'A-1', amount: 120, name: 'lookup_order' }, 'invalid_edit'],
    [null, 'invalid_edit'],
  ])('the edit %j gives %s', async (edit, code) => {
    const { agent, hibernate, refund } = refundAgent({ controls });
    const { snapshot, id } = await hibernate();
    expect((await failureOf(agent.resume(snapshot, approve(id, { arguments: edit })))).code).toBe(code);
    expect(refund.calls).toEqual([]);
  });

  test('edited output passes the schema and the controls, and replaces the message', async () => {
    const polite = {
      name: 'polite',
      check: ({ value }) => (value.reply === 'rude' ? block('Rude.') : 'cont'),
    };
    const { agent, hibernate } = refundAgent({
      steps: ['{"reply":"draft"}'],
      spec: { result: z.object({ reply: z.string() }) },
      controls: { outputs: [requireApproval(), polite] },
    });
    const { snapshot, id } = await hibernate();
    const edited = (output) => agent.resume(snapshot, approve(id, { output }));
    expect(snapshot.metadata.pending_review.output).toBe('{"reply":"draft"}');
    expect((await failureOf(edited('plain text'))).code).toBe('invalid_edit');
    expect((await failureOf(edited('{"reply":"rude"}'))).code).toBe('blocked');
    const text = '{"reply":"final"}';
    expect(await edited(text)).toMatchObject({
      text,
      value: { reply: 'final' },
      messages: [{}, { content: text }],
    });
  });
});

describe('with no server', () => {
  test('one agent runs an approved operation once, however often it is resumed', async () => {
    const { agent, hibernate, refund } = refundAgent();
    const { snapshot, id } = await hibernate();
    const resume = () =>
      agent.resume(snapshot, approve(id)).then(
        ({ status }) => status,
        ({ code }) => code,
      );
    expect((await Promise.all([resume(), resume()])).sort()).toEqual(['already_claimed', 'completed']);
    expect(await resume()).toBe('completed');
    expect(refund.calls).toHaveLength(1);
  });

  test('two agents each run it, with one idempotency key', async () => {
    const [first, second] = [refundAgent(), refundAgent()];
    const { snapshot, id } = await first.hibernate();
    await first.agent.resume(snapshot, approve(id));
    await second.agent.resume(snapshot, approve(id));
    expect(second.refund.calls).toEqual([first.refund.calls[0]]);
    const other = await first.hibernate();
    await first.agent.resume(other.snapshot, approve(other.id));
    expect(first.refund.calls[1].idempotencyKey).not.toBe(first.refund.calls[0].idempotencyKey);
  });

  test('an operation that was cut off has an unknown outcome', async () => {
    let nowMs = 0;
    const caller = new AbortController();
    const run = (_, { signal }) => caller.abort() ?? signal.throwIfAborted();
    const { agent, hibernate, refund } = refundAgent({
      refund: { run },
      controls: { timeout: 60_000 },
      now: () => nowMs,
    });
    const { snapshot, id } = await hibernate();
    expect((await failureOf(agent.resume(snapshot, approve(id), { signal: caller.signal }))).code).toBe(
      'aborted',
    );
    nowMs = 61_001;
    const { idempotencyKey } = refund.calls[0];
    expect(await failureOf(agent.resume(snapshot, approve(id)))).toMatchObject({
      code: 'unknown_outcome',
      details: { idempotencyKey },
    });
    expect(refund.calls).toHaveLength(1);
  });

  test('there is no review to wait for', async () => {
    const { agent, hibernate } = refundAgent();
    expect((await failureOf(agent.waitForReview((await hibernate()).snapshot))).code).toBe(
      'connection_mismatch',
    );
  });
});
