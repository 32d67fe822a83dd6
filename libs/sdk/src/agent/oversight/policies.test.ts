import { subjectOf } from '@andon/engine';
import { expect, test } from 'vitest';
import { failureOf, refundAgent, refundCall } from '../../../test/agents.js';
import { createTestAndon } from '../../testing/index.js';
import { newHead } from '../../traces/parts.js';
import { block, requireApproval } from '../index.js';

const pass = { name: 'pass', check: () => 'cont' };
const policy = (boundary, trigger, type, more = {}) => ({
  name: type,
  boundary,
  trigger,
  action: { type },
  ...more,
});
const triggers = {
  input: 'input contains "A-1"',
  operation: 'operation.arguments.amount > 100',
  output: 'output contains "Refunded"',
};

function connected(policies, options = {}) {
  const andon = createTestAndon({ policies });
  return { andon, ...refundAgent({ andon, controls: { operations: [pass] }, ...options }) };
}

const inOrder =
  (...replies) =>
  () => {
    const reply = replies.length > 1 ? replies.shift() : replies[0];
    if (reply instanceof Error) throw reply;
    return reply;
  };

test.each(Object.entries(triggers))('a policy blocks at the %s boundary', async (boundary, trigger) => {
  const { agent, refund } = connected([policy(boundary, trigger, 'block', { text: 'Sorry.' })]);
  const details = { boundary, policy: 'block', text: 'Sorry.' };
  expect(await failureOf(agent.run('Refund A-1'))).toMatchObject({ code: 'blocked', details });
  expect(refund.calls).toHaveLength(boundary === 'output' ? 1 : 0);
});

test.each(Object.entries(triggers))(
  'a policy escalates at the %s boundary, once',
  async (boundary, trigger) => {
    const { andon, agent, hibernate, refund } = connected([policy(boundary, trigger, 'escalate')]);
    const { snapshot, id } = await hibernate();
    expect(andon.pendingReviews()).toMatchObject([{ id, boundary }]);
    andon.decideReview(id, 'approve');
    expect((await agent.resume(snapshot)).text).toBe('Refunded.');
    expect(refund.calls).toHaveLength(1);
    expect((await andon.traces()).flatMap(({ actions }) => actions)).toMatchObject([{ id }]);
  },
);

test('a policy and a control that object to one call share a review', async () => {
  const { andon, hibernate } = connected([policy('operation', triggers.operation, 'escalate')], {
    controls: {},
  });
  expect((await hibernate()).snapshot.metadata.pending_review.raised_by).toEqual([
    'escalate',
    'require_approval',
  ]);
  expect(andon.pendingReviews()).toHaveLength(1);
});

test('the kill-switch lifts policies and leaves controls on', async () => {
  const { andon, hibernate } = connected([policy('operation', triggers.operation, 'block')], {
    controls: {},
  });
  andon.setKillSwitch(true);
  expect((await hibernate()).snapshot.metadata.pending_review.raised_by).toEqual(['require_approval']);
});

test('a policy does not guard an unsafe_once operation in preflight', async () => {
  const make = () =>
    connected([policy('operation', triggers.operation, 'escalate')], { controls: { operations: [] } });
  expect((await failureOf(make)).code).toBe('unguarded_operation');
});

test('a retry replaces the answer before the output controls, and is no turn of the loop', async () => {
  const strict = { name: 'strict', check: ({ text }) => (text === 'bad' ? block('Bad.') : 'cont') };
  const { agent } = connected(
    [policy('output', 'output = "bad"', 'retry', { action: { type: 'retry', backoff_ms: 0 } })],
    {
      model: inOrder('bad', 'good'),
      controls: { max_turns: 1, operations: [pass], outputs: [strict] },
    },
  );
  expect((await agent.run('Hi')).messages.map(({ content }) => content)).toEqual(['Hi', 'good']);
});

test('a failed call that uses up its retries waits for a reviewer, who can write the answer', async () => {
  const retry = { action: { type: 'retry', backoff_ms: 0 }, max_retry_depth: 1 };
  const { andon, agent, hibernate } = connected(
    [policy('output', 'span.error_type = "rate_limit"', 'retry', retry)],
    {
      model: inOrder(Object.assign(new Error('Slow down'), { status: 429 })),
    },
  );
  const [plain, edited] = [await hibernate(), await hibernate()];
  expect(andon.pendingReviews()[0]).toMatchObject({
    escalationReason: 'retry_threshold_exceeded',
    retryCount: 1,
  });
  andon.decideReview(plain.id, 'approve');
  andon.decideReview(edited.id, { output: 'Try later.' });
  expect((await failureOf(agent.resume(plain.snapshot))).code).toBe('model_failed');
  expect((await agent.resume(edited.snapshot)).text).toBe('Try later.');
});

test('a shadow retry calls the model after the turn, and runs nothing that it asks for', async () => {
  const shadow = { mode: 'shadow', action: { type: 'retry', backoff_ms: 0 } };
  const { andon, agent, refund } = connected([policy('output', 'output = "bad"', 'retry', shadow)], {
    model: inOrder('bad', { calls: [refundCall()] }),
  });
  expect((await agent.run('Hi')).text).toBe('bad');
  expect((await andon.traces())[0].spans.map(({ type }) => type)).toContain('retry');
  expect(refund.calls).toEqual([]);
});

test.each([
  ['operation', 'operation.arguments.amount > 1000', { arguments: refundCall(5000).arguments }],
  ['output', 'output contains "secret"', { output: 'A secret.' }],
])('a blocking policy judges an edited %s, even if another outranks it', async (boundary, trigger, edit) => {
  const controls = boundary === 'output' ? { operations: [pass], outputs: [requireApproval()] } : {};
  const rival = policy(boundary, trigger, boundary === 'output' ? 'retry' : 'escalate', { priority: 10 });
  const { andon, agent, hibernate, refund } = connected([rival, policy(boundary, trigger, 'block')], {
    controls,
  });
  const { snapshot, id } = await hibernate();
  const ran = refund.calls.length;
  andon.decideReview(id, edit);
  expect(await failureOf(agent.resume(snapshot))).toMatchObject({
    code: 'blocked',
    details: { policy: 'block' },
  });
  expect(refund.calls).toHaveLength(ran);
});

test('only the first to resume an approved input may run an unsafe_once operation unreviewed', async () => {
  const { andon, agent, hibernate, refund } = connected([policy('input', triggers.input, 'escalate')]);
  const { snapshot, id } = await hibernate();
  andon.decideReview(id, 'approve');
  expect((await agent.resume(snapshot)).status).toBe('completed');
  expect((await failureOf(agent.resume(snapshot))).code).toBe('already_claimed');
  expect(refund.calls).toHaveLength(1);
});

test('a turn inside a scope joins its trace', async () => {
  const { andon, agent } = connected([]);
  expect((await andon.scope({ traceId: 'outer' }, () => agent.run('Hi'))).traceId).toBe('outer');
});

test('an operation that outlasts its turn still has its result recorded', async () => {
  const caller = new AbortController();
  let finish;
  const run = () =>
    new Promise((resolve) => {
      finish = resolve;
      caller.abort();
    });
  const { andon, agent, hibernate, refund } = connected([], { controls: {}, refund: { run } });
  const { snapshot, id } = await hibernate();
  andon.decideReview(id, 'approve');
  expect((await failureOf(agent.resume(snapshot, [], { signal: caller.signal }))).code).toBe('aborted');
  expect((await failureOf(agent.resume(snapshot))).code).toBe('already_claimed');
  finish('late');
  await expect.poll(async () => (await agent.resume(snapshot)).messages.at(-2).result).toBe('late');
  expect(refund.calls).toHaveLength(1);
  expect((await andon.traces())[0].spans).toContainEqual(
    expect.objectContaining({ type: 'tool', output: 'late' }),
  );
});

test('waiting for a review can be given up', async () => {
  const { agent, hibernate } = connected([], { controls: {} });
  const caller = new AbortController();
  const waiting = failureOf(agent.waitForReview((await hibernate()).snapshot, { signal: caller.signal }));
  caller.abort();
  expect((await waiting).code).toBe('aborted');
});

test('the redaction hook covers reviews and recorded results', async () => {
  const andon = createTestAndon({ redact: (text) => text.replaceAll('A-1', '[order]') });
  const { agent, hibernate, refund } = refundAgent({ andon, refund: { run: ({ order_id }) => order_id } });
  const { snapshot, id } = await hibernate();
  expect(andon.pendingReviews()[0].operation.arguments.order_id).toBe('[order]');
  andon.decideReview(id, 'approve');
  const result = async () => (await agent.resume(snapshot)).messages.at(-2).result;
  expect([await result(), await result()]).toEqual(['A-1', '[order]']);
  expect(refund.calls).toMatchObject([{ arguments: { order_id: 'A-1' } }]);
});

test('a policy that is scoped by the metadata of `andon.scope` still applies after a resumption', async () => {
  const scope = { metadata: { tier: 'free' } };
  const { andon, agent, hibernate, refund } = connected(
    [policy('operation', triggers.operation, 'block', { scope })],
    { controls: { inputs: [requireApproval()], operations: [pass] } },
  );
  const { snapshot, id } = await andon.scope(scope, hibernate);
  andon.decideReview(id, 'approve');
  expect(await failureOf(agent.resume(snapshot))).toMatchObject({ code: 'blocked' });
  expect(refund.calls).toEqual([]);
});

test('a tool span shows a backtest the operation that the policies saw', async () => {
  const { andon, agent } = connected([], { refund: { metadata: { risk: 'high' } } });
  await agent.run('Refund A-1');
  const [{ spans }] = await andon.traces();
  const span = spans.find(({ name }) => name === 'refund_order');
  expect(subjectOf(newHead({}), span, 'operation').operation).toEqual({
    ...refundCall(),
    kind: 'action',
    source: 'local',
    idempotency: 'unsafe_once',
    metadata: { risk: 'high' },
  });
});
