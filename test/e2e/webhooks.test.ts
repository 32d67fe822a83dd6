import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { topics } from '@andon/schemas/topics';
import { newProject } from '@andon/test/scenario';
import { startStack } from '@andon/test/stack';
import { until } from '@andon/test/until';
import { Webhook } from 'standardwebhooks';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';

let stack;
beforeAll(async () => {
  stack = await startStack({
    env: { ANDON_WEBHOOK_ALLOW_PRIVATE: '127.0.0.1', ANDON_WEBHOOK_RETRY_SECONDS: '0.1,0.1' },
  });
});
afterAll(() => stack?.stop());

/** A webhook and its endpoint, which answers with the status that `answer` gives for the request's number. */
async function subscribe(fields = {}, answer = (_count) => 204, owner = stack.owner) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const count = requests.push({ headers: request.headers, body: await text(request) });
    const [status, headers] = [await answer(count)].flat();
    response.writeHead(status, headers).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${server.address().port}/hooks/token-in-path`;
  const webhook = await owner.must('POST', '/v1/webhooks', { url, ...fields });
  const path = `/v1/webhooks/${webhook.id}`;
  onTestFinished(async () => {
    await owner.delete(path);
    server.close().closeAllConnections();
  });
  const deliveries = async (query = '') => (await owner.must('GET', `${path}/deliveries${query}`)).items;
  return {
    ...webhook,
    path,
    requests,
    deliveries,
    reaches: (status) =>
      until(`a ${status} delivery`, async () => (await deliveries(`?status=${status}`))[0]),
    events: () => requests.map((request) => verify(webhook.secret, request)),
  };
}

const verify = (secret, { body, headers }) => new Webhook(secret).verify(body, headers);

async function fire(count = 1) {
  const project = newProject(stack);
  await project.policy();
  return Promise.all(Array.from({ length: count }, () => project.send()));
}

test('every event arrives signed, at the webhooks of its workspace that want it', async () => {
  const [all, brake] = [await subscribe(), await subscribe({ events: ['killswitch.engaged'] })];
  const disabled = await subscribe({ enabled: false });
  const { owner: stranger } = await stack.addWorkspace('other');
  const foreign = await subscribe({}, undefined, stranger);
  const project = newProject(stack);
  await project.policy({ name: 'Review', action: { type: 'escalate' } });
  await project.policy({ trigger: 'output = "late"', action: { type: 'escalate', timeout_ms: 1000 } });
  await project.send({ output: 'late' });
  const [approved, rejected] = [await project.send(), await project.send()];
  for (const [traceId, verdict, body] of [
    [approved, 'approve', { output: 'an edited answer' }],
    [rejected, 'reject', { reason: 'Rude' }],
  ]) {
    const { id } = await until('the review', async () =>
      (await project.pending()).find(({ trace_id }) => trace_id === traceId),
    );
    await stack.owner.must('POST', `/v1/control/actions/${id}/notes`, { note: 'Looking' });
    await stack.owner.must('POST', `/v1/control/actions/${id}/${verdict}`, body);
  }
  await stack.owner.must('POST', '/v1/control/killswitch/enable', {
    reason: 'Drill é',
    scope: { project: 'p' },
  });
  await stack.owner.must('POST', '/v1/control/killswitch/disable', {});

  await expect
    .poll(() =>
      all
        .events()
        .map(({ type }) => type)
        .sort(),
    )
    .toEqual([
      ...Array(3).fill('action.fired'),
      'killswitch.engaged',
      'killswitch.released',
      'review.approved',
      'review.expired',
      ...Array(3).fill('review.opened'),
      'review.rejected',
    ]);
  expect(all.events().find(({ type }) => type === 'review.rejected').data).toMatchObject({
    workspace_id: 'default',
    trace_id: rejected,
    policy_name: 'Review',
    reviewer: 'owner@example.com',
    reason: 'Rude',
  });
  expect(JSON.stringify(all.events())).not.toMatch(/a question|bad answer|edited answer/);
  await expect.poll(brake.events).toMatchObject([{ data: { reason: 'Drill é', scope: { project: 'p' } } }]);
  expect(() => verify(all.secret, brake.requests[0])).toThrow('signature');
  expect([await disabled.deliveries(), await foreign.deliveries()]).toEqual([[], []]);
  expect((await stranger.get(`${all.path}/deliveries`)).status).toBe(404);
  expect((await stranger.delete(all.path)).status).toBe(404);

  const { items, next_cursor } = await stack.owner.must('GET', `${all.path}/deliveries?limit=4`);
  const paged = [...items, ...(await all.deliveries(`?cursor=${next_cursor}`))];
  expect(paged.map(({ id }) => id).sort()).toEqual(
    all.requests.map(({ headers }) => headers['webhook-id']).sort(),
  );
});

test('a failure is retried under the same id until it works or the schedule ends, and is logged', async () => {
  const [flaky, broken] = [
    await subscribe({}, (count) => (count < 3 ? 503 : 200)),
    await subscribe({}, () => 500),
  ];
  const [traceId] = await fire();
  const delivery = await flaky.reaches('delivered');
  expect(delivery).toMatchObject({ event: 'action.fired', attempt_count: 3, payload: flaky.events()[0] });
  expect(delivery.payload.data).toMatchObject({ trace_id: traceId, type: 'block', decided_by: 'stream' });
  expect(delivery.attempts.map(({ status_code }) => status_code)).toEqual([503, 503, 200]);
  expect(flaky.requests.map(({ headers }) => headers['webhook-id'])).toEqual(Array(3).fill(delivery.id));
  expect(await broken.reaches('failed')).toMatchObject({ attempt_count: 3, next_attempt_at: null });
});

test('an endpoint that hangs delays no other, with two copies of the notifier', async () => {
  const copy = await stack.start('notifier');
  let answer;
  const answered = new Promise((resolve) => {
    answer = resolve;
  });
  const [slow, quick] = [await subscribe({}, () => answered), await subscribe()];
  await fire(20);
  await until('the quick endpoint', () => quick.requests.length >= 20);
  expect(slow.requests.length).toBeLessThan(20);
  answer(204);
  await expect.poll(async () => (await slow.deliveries('?status=delivered')).length).toBe(20);
  expect(quick.requests).toHaveLength(20);
  await stack.halt(copy);
});

test('a stop waits for the answer, and the retry survives it', async () => {
  let stopped;
  const webhook = await subscribe({}, (count) => {
    if (count > 1) return 200;
    stopped = stack.halt('notifier');
    return [503, { 'retry-after': '3' }];
  });
  await fire();
  await until('the first attempt', () => webhook.requests.length > 0);
  await stopped;
  await stack.start('notifier');
  expect((await webhook.reaches('delivered')).attempts).toMatchObject([
    { status_code: 503 },
    { status_code: 200 },
  ]);
});

test('disabling a webhook cancels its retries', async () => {
  const webhook = await subscribe({}, async () => {
    await stack.owner.must('PATCH', webhook.path, { enabled: false });
    return [503, { 'retry-after': '1' }];
  });
  await fire();
  expect(await webhook.reaches('cancelled')).toMatchObject({ attempt_count: 1 });
});

test('the test button sends one request and gives its result, also while disabled', async () => {
  const webhook = await subscribe({ enabled: false }, (count) => (count === 1 ? 200 : 404));
  const press = () => stack.owner.must('POST', `${webhook.path}/test`);
  expect(await press()).toMatchObject({ status: 'delivered', event: 'webhook.test' });
  expect(await press()).toMatchObject({
    status: 'failed',
    attempts: [{ error: 'The endpoint answered 404.' }],
  });
  expect(webhook.events()).toMatchObject(
    Array(2).fill({ type: 'webhook.test', data: { webhook_id: webhook.id } }),
  );
});

test('after a rotation both secrets verify until the overlap ends, and none is kept in the clear', async () => {
  const webhook = await subscribe({ name: 'Pager' });
  async function rotate(body) {
    const { secret } = await stack.owner.must('POST', `${webhook.path}/rotate-secret`, body);
    await stack.owner.must('POST', `${webhook.path}/test`);
    return secret;
  }
  const [second, third] = [await rotate(), await rotate({ overlap_ms: 1 })];
  const [overlapping, after] = webhook.requests;
  for (const secret of [webhook.secret, second])
    expect(verify(secret, overlapping).type).toBe('webhook.test');
  expect(verify(third, after).type).toBe('webhook.test');
  expect(() => verify(second, after)).toThrow('signature');

  await stack.owner.must('PATCH', webhook.path, { name: 'Pager 2' });
  const shown = [
    await stack.owner.must('GET', '/v1/webhooks'),
    await stack.owner.must('DELETE', webhook.path),
  ];
  const audit = (await stack.read(topics.audit)).filter(({ resource }) => resource.id === webhook.id);
  expect(audit).toMatchObject([
    { event: 'webhook.created', data: { before: null, after: { origin: new URL(webhook.url).origin } } },
    ...Array(2).fill({ event: 'webhook.updated', data: { secret_rotated: true } }),
    { event: 'webhook.updated', data: { before: { name: 'Pager' }, after: { name: 'Pager 2' } } },
    { event: 'webhook.removed', data: { after: null } },
  ]);
  expect(JSON.stringify(audit)).not.toMatch(/sealed|token-in-path/);
  expect(JSON.stringify(shown)).not.toContain('secret');
  const kept = JSON.stringify([
    audit,
    await stack.read(topics.config),
    await stack.read(topics.controlCommands),
  ]);
  for (const secret of [webhook.secret, second, third]) expect(kept).not.toContain(secret.slice(6));
});

test('a private target is refused on saving, and on sending if it was saved before', async () => {
  const webhook = await subscribe();
  const strict = { ANDON_WEBHOOK_ALLOW_PRIVATE: '' };
  await Promise.all([stack.halt('gateway'), stack.halt('notifier')]);
  await Promise.all([stack.start('gateway', strict), stack.start('notifier', strict)]);
  const refusal = expect.stringContaining('ANDON_WEBHOOK_ALLOW_PRIVATE');
  for (const [method, path] of [
    ['POST', '/v1/webhooks'],
    ['PATCH', webhook.path],
  ]) {
    const { status, body } = await stack.owner.request(method, path, { url: webhook.url });
    expect([status, body.details]).toEqual([422, [{ field: 'url', message: refusal }]]);
  }
  const result = await stack.owner.must('POST', `${webhook.path}/test`);
  expect(result).toMatchObject({ status: 'failed', attempts: [{ status_code: null, error: refusal }] });
  expect(webhook.requests).toEqual([]);
});

// These are disabled, so nothing is ever sent to their address.
const idle = { url: 'https://hooks.invalid/andon', enabled: false };

test.each([
  [{ url: 'hooks.invalid' }, 'url'],
  [{ url: 'ftp://hooks.invalid' }, 'url'],
  [{ url: 'https://user:password@hooks.invalid' }, 'url'],
  [{ events: [] }, 'events'],
  [{ events: ['action.fire'] }, 'events[0]'],
  [{ secret: 'mine' }, 'secret'],
])('%j is refused', async (fields, field) => {
  const { status, body } = await stack.owner.post('/v1/webhooks', { ...idle, ...fields });
  expect([status, body.details]).toMatchObject([422, [{ field }]]);
});

test('a stale edit and a twenty-first webhook are refused', async () => {
  const { owner } = await stack.addWorkspace('crowded');
  const [{ id, name }] = await Promise.all(
    Array.from({ length: 20 }, () => owner.must('POST', '/v1/webhooks', idle)),
  );
  expect(name).toBe('hooks.invalid');
  expect((await owner.post('/v1/webhooks', idle)).body.error).toBe('too_many_webhooks');
  const edit = (to) => owner.patch(`/v1/webhooks/${id}`, { name: to }, { 'if-match': '"1"' });
  expect((await edit('First')).body).toMatchObject({ version: 2, name: 'First', enabled: false });
  expect((await edit('Second')).body.error).toBe('version_conflict');
});
