import { randomUUID } from 'node:crypto';
import { topics } from '@andon/schemas/topics';
import { startStack } from '@andon/test/stack';
import { afterAll, expect, test } from 'vitest';

const stack = await startStack();
afterAll(() => stack.stop());

const retry = { type: 'retry' };

/** A project of its own with these policies, all of which match a rate-limited call. */
async function projectWith(...policies) {
  const project = randomUUID();
  for (const policy of policies) {
    await stack.owner.must('POST', '/v1/policies', {
      name: randomUUID(),
      scope: { project },
      trigger: 'span.error_type = "rate_limit"',
      ...policy,
    });
  }
  return project;
}

const call = (id, type, result = { error: '429 Too Many Requests' }) => ({
  id,
  type,
  name: 'chat',
  input: 'Where is my order?',
  ...result,
});

async function send(project, traceIds, ...spans) {
  const traces = traceIds.map((id) => ({ id, project_id: project, spans }));
  await stack.sender.must('POST', '/v1/ingest/batch', { traces });
  await stack.settle();
}

const actionsIn = (events) => events.filter(({ event }) => event === 'action');
const stepOf = ({ type, metadata }) => metadata.escalation_reason ?? type;

/** Plays a downstream worker that performs each requested retry or fallback, and fails every time. */
async function failUntilStopped(project) {
  const traceId = randomUUID();
  let type = 'llm';
  for (let calls = 0; calls < 10; calls++) {
    await send(project, [traceId], call(`call-${calls}`, type));
    const actions = actionsIn(await stack.decisions(traceId));
    type = actions[calls]?.type;
    if (type !== 'retry' && type !== 'fallback') return { traceId, actions };
  }
  throw new Error('The loop did not stop.');
}

const pendingOn = async (traceId) =>
  (await stack.owner.must('GET', '/v1/control/actions/pending?limit=1000')).items.filter(
    ({ trace_id }) => trace_id === traceId,
  );

test('retries back off until the cap, which opens a review that an owner can decide', async () => {
  const project = await projectWith({ action: { ...retry, backoff_ms: 100 } });
  const { traceId, actions } = await failUntilStopped(project);

  expect(actions.map(stepOf)).toEqual(['retry', 'retry', 'retry', 'retry_threshold_exceeded']);
  expect(actions.map(({ metadata }) => metadata.retry_count)).toEqual([1, 2, 3, 3]);
  for (const [index, { metadata }] of actions.slice(0, 3).entries()) {
    expect(metadata.delay_ms).toBeGreaterThanOrEqual(50 * 2 ** index);
    expect(metadata.delay_ms).toBeLessThanOrEqual(100 * 2 ** index);
  }
  await expect.poll(() => pendingOn(traceId)).toMatchObject([{ id: actions[3].id }]);
  expect(await stack.owner.must('GET', `/v1/traces/${traceId}`)).toMatchObject({ control_loop_depth: 3 });

  await send(project, [traceId], call('one-more', 'retry'));
  expect((await stack.decisions(traceId)).at(-1).outcome).toBe('exhausted');
  expect(await stack.owner.must('POST', `/v1/control/actions/${actions[3].id}/approve`, {})).toMatchObject({
    status: 'approved',
  });
});

test('a retry that succeeds is judged again and ends the loop', async () => {
  const project = await projectWith({ action: retry });
  const traceId = randomUUID();
  await send(project, [traceId], call('first', 'llm'));
  await send(project, [traceId], call('second', 'retry', { output: 'It ships today.' }));
  expect(await stack.decisions(traceId)).toMatchObject([
    { span_id: 'first', outcome: 'fired' },
    { span_id: 'first', type: 'retry', status: 'requested' },
    { span_id: 'second', outcome: 'not_matched' },
  ]);
});

test('after its attempts a policy gives way, and a fallback fires once', async () => {
  const project = await projectWith(
    { action: { ...retry, attempts: 2 }, priority: 1 },
    { action: { type: 'fallback', model: 'small' } },
  );
  expect((await failUntilStopped(project)).actions.map(stepOf)).toEqual(['retry', 'retry', 'fallback']);
});

test('the cascade cap counts across policies, and its review has the policy’s timeout', async () => {
  const project = await projectWith(
    { action: retry, max_cascade_depth: 2, timeout_ms: 200, text: 'Try later.' },
    { action: { type: 'fallback', model: 'small' } },
  );
  const { actions } = await failUntilStopped(project);
  expect(actions.map(stepOf)).toEqual(['fallback', 'retry', 'cascade_depth_exhausted']);
  await expect
    .poll(() => stack.owner.must('GET', `/v1/control/actions/${actions[2].id}`))
    .toMatchObject({ status: 'expired', metadata: { text: 'Try later.' } });
});

test.each(['enforce', 'shadow'])('an escalate policy in %s mode opens a review marked so', async (mode) => {
  const project = await projectWith({ action: { type: 'escalate', queue: 'support' }, mode });
  const { traceId } = await failUntilStopped(project);
  await expect
    .poll(() => pendingOn(traceId))
    .toMatchObject([{ mode, metadata: { escalation_reason: 'policy', queue: 'support' } }]);
});

test('independent calls in one trace share its cap', async () => {
  const project = await projectWith({ action: retry, max_retry_depth: 1 });
  const traceId = randomUUID();
  await send(project, [traceId], call('a', 'llm'), call('b', 'llm'), call('c', 'llm'));
  expect(actionsIn(await stack.decisions(traceId)).map(stepOf)).toEqual([
    'retry',
    'retry_threshold_exceeded',
  ]);
});

test('depth survives restarts and rebalances, and a batch sent again changes nothing', async () => {
  const project = await projectWith({ action: retry });
  // Enough traces to land on every partition, so that some move with each rebalance.
  const traceIds = Array.from({ length: 30 }, () => randomUUID());
  const spans = [call('fine', 'llm', { output: 'Hello' })];
  async function sendAllWithOneMore() {
    spans.push(call(`call-${spans.length}`, spans.length === 1 ? 'llm' : 'retry'));
    await send(project, traceIds, ...spans);
  }

  await sendAllWithOneMore();
  const restarted = await stack.restart('policy');
  await sendAllWithOneMore();
  const joined = await stack.start('policy');
  await sendAllWithOneMore();
  const { values } = await joined.metrics.getSingleMetric('andon_actions_total').get();
  expect(values).toMatchObject([{ labels: { type: 'retry' } }]);
  await stack.halt(restarted);
  await sendAllWithOneMore();
  await send(project, traceIds, ...spans);

  const events = await stack.decisions();
  for (const traceId of traceIds) {
    const own = events.filter(({ trace_id }) => trace_id === traceId);
    expect(actionsIn(own).map(stepOf)).toEqual(['retry', 'retry', 'retry', 'retry_threshold_exceeded']);
    expect(own).toHaveLength(spans.length + 4);
  }
  const opened = (await stack.read(topics.approvalCommands)).filter(
    ({ command }) => command.type === 'Open' && command.request.project === project,
  );
  expect(opened).toHaveLength(traceIds.length);
});
