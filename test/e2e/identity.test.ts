import { topics } from '@andon/schemas/topics';
import { clientOf } from '@andon/test/client';
import { newProject } from '@andon/test/scenario';
import { startStack } from '@andon/test/stack';
import { afterAll, beforeAll, expect, test } from 'vitest';

let stack;
let secondGateway;
beforeAll(async () => {
  stack = await startStack();
  secondGateway = await stack.start('gateway');
});
afterAll(() => stack?.stop());

const elsewhere = (token) => clientOf(() => secondGateway.url, token);

test('a key is shown once, stored as a hash, and works on every gateway until it is revoked', async () => {
  const { id, key, prefix } = await stack.owner.must('POST', '/v1/apikeys', { name: 'Checkout' });
  expect(key.startsWith(prefix)).toBe(true);
  expect((await elsewhere(key).post('/v1/ingest', {})).status).toBe(201);
  const stored = [
    await stack.owner.must('GET', '/v1/apikeys'),
    await stack.read(topics.identity),
    await stack.read(topics.audit),
    await stack.read(topics.controlCommands),
  ];
  for (const place of stored) {
    expect(JSON.stringify(place)).toContain(prefix);
    expect(JSON.stringify(place)).not.toContain(key);
  }
  await stack.owner.must('DELETE', `/v1/apikeys/${id}`);
  expect(await stack.as(key).post('/v1/ingest', {})).toMatchObject({
    status: 401,
    body: { error: 'invalid_api_key' },
  });
  await expect.poll(async () => (await elsewhere(key).post('/v1/ingest', {})).status).toBe(401);
});

test('a member’s role, tokens and removal take effect at once, and are audited', async () => {
  const member = await stack.member('member');
  const path = `/v1/members/${member.id}`;
  expect((await member.get('/v1/audit')).status).toBe(403);
  await stack.owner.must('PATCH', path, { role: 'viewer' });
  expect((await member.get('/v1/audit')).status).toBe(200);
  const { id, token } = await stack.owner.must('POST', `${path}/tokens`, { name: 'Laptop' });
  expect((await stack.as(token).get('/v1/policies')).status).toBe(200);
  await stack.owner.must('DELETE', `${path}/tokens/${id}`);
  expect((await stack.as(token).get('/v1/policies')).status).toBe(401);
  await stack.owner.must('DELETE', path);
  expect((await member.get('/v1/policies')).status).toBe(401);
  const { items } = await stack.owner.must('GET', `/v1/audit?resource_id=${member.id}&order=asc`);
  expect(items.map(({ event }) => event.replace('member.', ''))).toEqual([
    'created',
    'credential_created',
    'updated',
    'credential_created',
    'credential_revoked',
    'removed',
  ]);
});

test('a policy written through one gateway is read through another, and If-Match lets one edit win', async () => {
  const { id } = await newProject(stack).policy();
  const read = await elsewhere(stack.ownerToken).get(`/v1/policies/${id}`);
  const guard = { 'if-match': read.headers.get('etag') };
  const edits = await Promise.all(
    [stack.owner, elsewhere(stack.ownerToken)].map((client, n) =>
      client.patch(`/v1/policies/${id}`, { priority: n + 1 }, guard),
    ),
  );
  expect(edits.map(({ status }) => status).sort()).toEqual([200, 409]);
});

test('workspaces are sealed from each other', async () => {
  const other = await stack.addWorkspace('other');
  const project = newProject(stack);
  const policy = await project.policy({ action: { type: 'escalate' } });
  const traceId = await project.send();
  const { id } = await project.firstAction(traceId);
  for (const path of [`/v1/policies/${policy.id}`, `/v1/traces/${traceId}`, `/v1/control/actions/${id}`]) {
    expect((await other.owner.get(path)).status, path).toBe(404);
  }
  expect((await other.owner.post(`/v1/control/actions/${id}/approve`)).status).toBe(404);
  expect((await other.sender.get(`/v1/control/actions/${id}`)).status).toBe(404);
  await other.sender.must('POST', '/v1/ingest', { id: traceId, project_id: project.name, output: 'bad' });
  await stack.settle();
  expect((await other.owner.must('GET', `/v1/traces/${traceId}`)).policy_evaluations).toEqual([]);
  expect(await other.owner.must('GET', '/v1/audit/verify')).toMatchObject({ valid: true, entries: 4 });
});

test('lists page without gaps or repeats', async () => {
  await Promise.all(['a', 'b', 'c'].map((name) => stack.owner.must('POST', '/v1/apikeys', { name })));
  const paged = [];
  for (let cursor = ''; cursor !== null; ) {
    const page = await stack.owner.must('GET', `/v1/apikeys?limit=2&cursor=${cursor}`);
    paged.push(...page.items);
    cursor = page.next_cursor;
  }
  expect(paged).toEqual((await stack.owner.must('GET', '/v1/apikeys')).items);
});
