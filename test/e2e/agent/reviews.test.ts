import { createHash } from 'node:crypto';
import { createAndon } from '@andon/sdk';
import { approve } from '@andon/sdk/agent';
import { newProject } from '@andon/test/scenario';
import { startStack } from '@andon/test/stack';
import { until } from '@andon/test/until';
import canonicalize from 'canonicalize';
import { afterAll, describe, expect, onTestFinished, test } from 'vitest';
import { refundOf, refunds } from './refunds.js';

const stack = await startStack();
afterAll(() => stack.stop());
const { owner } = stack;

const decide = (id, verdict = 'approve', body = {}) =>
  owner.must('POST', `/v1/control/actions/${id}/${verdict}`, body);
const codeOf = (work) =>
  work.then(
    ({ status }) => status,
    ({ code }) => code,
  );

/** A turn that hibernates, in a project of its own. */
async function hibernated({ policies = [], ...settings } = {}) {
  const project = newProject(stack);
  for (const policy of policies) await project.policy(policy);
  const andon = createAndon({ url: stack.url, apiKey: stack.apiKey, project: project.name });
  onTestFinished(() => andon.close());
  await andon.ready({ timeoutMs: 60_000 });
  const made = refunds({ andon, ...settings });
  const { snapshot, traceId } = await made.agent.run('Refund A-1', { context: { tenant: 't1' } });
  const ids = snapshot.metadata.pending_reviews.map(({ interrupt_id }) => interrupt_id);
  async function trace() {
    await andon.flush({ timeoutMs: 60_000 });
    await stack.settle();
    return owner.must('GET', `/v1/traces/${traceId}`);
  }
  return { ...made, andon, project, snapshot, traceId, trace, ids, id: ids[0] };
}

/** The snapshot after a change by someone who also repairs its checksum. */
function resealed(snapshot, change) {
  const { seal, ...body } = structuredClone(snapshot);
  change(body.state);
  return { ...body, seal: createHash('sha256').update(canonicalize(body)).digest('hex') };
}

test('an interrupt is a row in the queue, which only an owner decides, and all of it is recorded', async () => {
  const { agent, refund, project, snapshot, id, trace } = await hibernated({ review: { queue: 'finance' } });
  expect(await project.pending()).toMatchObject([
    {
      id,
      queue: 'finance',
      boundary: 'operation',
      policy_name: 'large_refund',
      escalation_reason: 'control',
      detail: 'It is large.',
      input: 'Refund A-1',
      operation: refundOf(250),
      expires_at: snapshot.metadata.pending_review.expires_at,
    },
  ]);
  for (const other of [stack.sender, await stack.member('member')])
    expect((await other.post(`/v1/control/actions/${id}/approve`, {})).status).toBe(403);
  expect((await agent.resume(snapshot)).snapshot).toEqual(snapshot);
  expect((await agent.resume(snapshot, approve(id))).snapshot).toEqual(snapshot);
  expect(refund.calls).toEqual([]);

  await Promise.all([agent.waitForReview(snapshot), decide(id)]);
  expect((await agent.resume(snapshot)).text).toBe('{"refunded":250}');
  expect((await agent.resume(snapshot)).text).toBe('{"refunded":250}');
  expect(refund.calls).toHaveLength(1);

  const { spans, output } = await trace();
  const of = (wanted) => spans.filter(({ type }) => type === wanted);
  expect(output).toBe('{"refunded":250}');
  expect(of('agent').map(({ metadata }) => metadata.status)).toEqual([
    'hibernated',
    'completed',
    'completed',
  ]);
  expect(of('tool').map(({ name, output }) => [name, output])).toEqual([
    ['lookup_order', '{"total":250}'],
    ['refund_order', '{"refunded":250}'],
  ]);
  expect(of('control').map(({ name, output }) => `${name} ${output}`)).toEqual([
    'any_input continue',
    'large_refund interrupt: It is large.',
    'large_refund interrupt: It is large.',
    'any_output continue',
    'any_output continue',
  ]);
  expect(of('interrupt')).toMatchObject([{ name: 'refund_order' }]);
  expect(of('llm')).toHaveLength(4);
  const { items } = await owner.must('GET', '/v1/audit?limit=1000');
  const entries = items.filter(({ resource }) => resource.id === id).sort((a, b) => a.seq - b.seq);
  expect(entries.map(({ event }) => event)).toEqual([
    'review.approved',
    'operation.claimed',
    'operation.succeeded',
  ]);
});

test('a server policy escalates, the owner edits, and the stream decides nothing again', async () => {
  const trigger = 'operation.name = "refund_order" and operation.arguments.amount > 100';
  const policies = [
    { name: 'Large refunds', boundary: 'operation', trigger, action: { type: 'escalate', queue: 'finance' } },
    { boundary: 'input', trigger: 'input contains "never"' },
    { trigger: 'output contains "never"' },
  ];
  const { agent, refund, requests, project, snapshot, id, trace } = await hibernated({
    policies,
    limit: 1000,
  });
  expect(await project.pending()).toMatchObject([{ id, policy_name: 'Large refunds', queue: 'finance' }]);
  await decide(id, 'approve', { arguments: refundOf(120).arguments });
  expect((await agent.resume(snapshot)).text).toBe('{"refunded":120}');
  await agent.resume(snapshot);
  expect(refund.calls).toMatchObject([{ arguments: { amount: 120 } }]);
  for (const { messages } of requests.slice(-2)) expect(messages.at(-2).calls).toMatchObject([refundOf(120)]);

  const { policy_evaluations, actions } = await trace();
  expect(new Set(policy_evaluations.map(({ decided_by }) => decided_by))).toEqual(new Set(['sdk']));
  expect(new Set(actions.map(({ status }) => status))).toEqual(new Set(['approved']));
});

test('a rejection and a timeout stand, whatever the application says', async () => {
  const [rejected, expired] = [await hibernated(), await hibernated({ review: { timeoutMs: 1 } })];
  await decide(rejected.id, 'reject', { reason: 'Too much' });
  await expired.agent.waitForReview(expired.snapshot);
  const resume = ({ agent, snapshot, id }) => agent.resume(snapshot, approve(id));
  await expect(resume(rejected)).rejects.toMatchObject({
    code: 'approval_denied',
    details: { reason: 'Too much' },
  });
  expect(await codeOf(resume(expired))).toBe('approval_expired');
  expect([rejected.refund.calls, expired.refund.calls]).toEqual([[], []]);
});

test('parallel calls are decided one by one, and each runs once from either snapshot', async () => {
  const steps = [{ calls: [refundOf(201), refundOf(202)] }, 'Done.'];
  const { agent, refund, project, snapshot, ids } = await hibernated({ steps });
  expect(await project.pending()).toMatchObject([{ related: [{}] }]);
  await decide(ids[1]);
  const partly = await agent.resume(snapshot);
  expect(partly.snapshot.metadata.pending_reviews).toMatchObject([{ interrupt_id: ids[0] }]);
  await decide(ids[0]);
  for (const from of [partly.snapshot, snapshot]) expect((await agent.resume(from)).text).toBe('Done.');
  expect(refund.calls.map((call) => call.arguments.amount)).toEqual([202, 201]);
});

describe('resuming again', () => {
  test('does not repeat a later refund that needed no review', async () => {
    const { agent, refund, snapshot, id } = await hibernated({
      steps: [{ calls: [refundOf(250)] }, { calls: [refundOf(5)] }, 'Done.'],
    });
    await decide(id);
    expect([await codeOf(agent.resume(snapshot)), await codeOf(agent.resume(snapshot))]).toEqual([
      'completed',
      'already_claimed',
    ]);
    expect(refund.calls).toHaveLength(2);
  });

  test('does not ask for a second review of a later refund', async () => {
    const amounts = [300, 300, 301];
    const steps = [{ calls: [refundOf(250)] }, () => ({ calls: [refundOf(amounts.shift())] })];
    const { agent, project, snapshot, id } = await hibernated({ steps });
    await decide(id);
    const endings = [];
    while (amounts.length > 0) endings.push(await codeOf(agent.resume(snapshot)));
    expect(endings).toEqual(['hibernated', 'hibernated', 'already_claimed']);
    expect(await project.pending()).toMatchObject([{ operation: refundOf(300), related: [] }]);
  });

  test('knows that the operation succeeded, where its result was too large to keep', async () => {
    const { agent, snapshot, id } = await hibernated({ run: () => 'x'.repeat(1_100_000) });
    await decide(id);
    expect((await agent.resume(snapshot)).text).toHaveLength(1_100_002);
    expect((await agent.resume(snapshot)).text).toContain('The operation succeeded.');
  });

  test('tells the model of a recorded failure, and does not try again', async () => {
    const run = () => Promise.reject(new Error('card expired'));
    const steps = [{ calls: [refundOf(250)] }, ({ messages }) => messages.at(-1).error];
    const { agent, refund, snapshot, id } = await hibernated({ steps, run });
    await decide(id);
    for (const _ of [1, 2]) expect((await agent.resume(snapshot)).text).toBe('card expired');
    expect(refund.calls).toHaveLength(1);
  });
});

test('a changed snapshot runs nothing, even with its checksum repaired', async () => {
  const [held, other] = [await hibernated(), await hibernated()];
  const { agent, refund, snapshot, id } = held;
  const resume = (change) => codeOf(agent.resume(resealed(snapshot, change), approve(id)));
  const setAmount =
    (amount) =>
    ({ turn }) => {
      turn.stage.reply.calls[0].arguments.amount = amount;
      turn.holds[0].operation.arguments.amount = amount;
    };
  const withId =
    (interrupt_id) =>
    ({ turn }) =>
      Object.assign(turn.holds[0], { interrupt_id });
  const codeWithId = (otherId) => codeOf(agent.resume(resealed(snapshot, withId(otherId))));
  await decide(other.id);

  expect(await resume(() => {})).toBe('hibernated');
  expect(await resume(({ settled }) => Object.assign(settled, { [id]: { outcome: {}, edit: {} } }))).toBe(
    'hibernated',
  );
  expect(await resume(({ turn }) => turn.holds.pop())).toBe('invalid_snapshot');
  expect(await codeWithId('int_local')).toBe('connection_mismatch');
  expect(await resume(setAmount(99))).toBe('digest_mismatch');
  expect(await codeWithId(other.id)).toBe('digest_mismatch');
  expect(await codeWithId(`act_${'0'.repeat(32)}`)).toBe('wrong_interrupt');
  await decide(id);
  expect(await resume(setAmount(9999))).toBe('digest_mismatch');
  expect(await resume(({ turn }) => Object.assign(turn.request.context, { tenant: 't2' }))).toBe(
    'digest_mismatch',
  );
  expect(await resume(({ turn }) => turn.stage.reply.calls.push({ id: 'x', ...refundOf(5) }))).toBe(
    'digest_mismatch',
  );
  expect(refund.calls).toEqual([]);
  expect(await resume(() => {})).toBe('completed');
});

test('a snapshot cannot change sides', async () => {
  const { agent, snapshot, id } = await hibernated();
  const alone = refunds();
  const sealed = refunds({ snapshotSecret: 'a secret' });
  const forged = resealed(snapshot, ({ turn }) => Object.assign(turn.holds[0], { interrupt_id: 'int_1' }));
  expect(await codeOf(alone.agent.resume(snapshot, approve(id)))).toBe('connection_mismatch');
  expect(await codeOf(sealed.agent.resume(forged, approve('int_1')))).toBe('invalid_snapshot');
  expect(await codeOf(agent.resume((await alone.agent.run('Refund A-1')).snapshot))).toBe(
    'connection_mismatch',
  );
  expect(alone.refund.calls).toEqual([]);
});

test('nothing runs while the server is away, and the snapshot keeps', async () => {
  const { agent, andon, refund, snapshot, id } = await hibernated();
  await decide(id);
  await andon.flush();
  await stack.halt('gateway');
  const endings = await Promise.all([codeOf(agent.resume(snapshot)), codeOf(agent.run('Refund A-1'))]);
  await stack.start('gateway');
  expect([endings, refund.calls]).toEqual([['server_error', 'server_error'], []]);
  await until('the gateway', async () => (await owner.get('/readyz')).status === 200);
  expect(await codeOf(agent.resume(snapshot))).toBe('completed');
});
