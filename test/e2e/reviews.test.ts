import { newProject } from '@andon/test/scenario';
import { startStack } from '@andon/test/stack';
import { until } from '@andon/test/until';
import { afterAll, beforeAll, expect, test } from 'vitest';

let stack;
beforeAll(async () => {
  stack = await startStack();
});
afterAll(() => stack?.stop());

async function escalating(parameters = {}) {
  const project = newProject(stack);
  const policy = await project.policy({ action: { type: 'escalate', text: 'Withheld.', ...parameters } });
  async function park(span) {
    const traceId = await project.send(span);
    const { id } = await project.firstAction(traceId);
    return { traceId, id, path: `/v1/control/actions/${id}` };
  }
  return { ...project, policy, park };
}

const auditOf = async (id) => (await stack.owner.must('GET', `/v1/audit?resource_id=${id}`)).items;

test('the queue shows what is to be decided, oldest first', async () => {
  const project = await escalating({ queue: 'support' });
  const first = await project.park({ input: 'first question', output: 'first bad answer' });
  const second = await project.park();
  await expect.poll(async () => (await project.pending()).map(({ id }) => id)).toEqual([first.id, second.id]);
  const [row] = await project.pending();
  expect(row).toMatchObject({
    trace_id: first.traceId,
    status: 'pending_approval',
    input: 'first question',
    output: 'first bad answer',
    policy_id: project.policy.id,
    queue: 'support',
    metadata: { escalation_reason: 'policy' },
  });
  expect(row.time_in_queue_ms).toBeGreaterThan(0);
  expect(Date.parse(row.expires_at) - Date.parse(row.created_at)).toBe(300_000);
});

test('an approval reaches a waiting application, the queue, the audit log and downstream consumers', async () => {
  const project = await escalating();
  const { id, path, traceId } = await project.park();
  const waiting = stack.sender.get(`${path}?wait_ms=60000`);
  expect((await stack.owner.post(`${path}/approve`)).body.status).toBe('approved');
  expect((await waiting).body.status).toBe('approved');
  expect(await project.pending()).toEqual([]);
  expect(await auditOf(id)).toMatchObject([
    { event: 'review.approved', actor: { name: 'owner@example.com' } },
  ]);
  expect((await stack.decisions(traceId)).map(({ event }) => event)).toEqual([
    'policy_evaluation',
    'action',
    'review_outcome',
  ]);
});

test('a rejection gives the policy’s text, and its reason and notes stand on the trace', async () => {
  const { path, traceId } = await (await escalating()).park();
  await stack.owner.must('POST', `${path}/notes`, { note: 'Looking into it.' });
  const rejected = await stack.owner.must('POST', `${path}/reject`, {
    reason: 'Wrong amount',
    note: 'Told billing.',
  });
  expect(rejected).toMatchObject({ status: 'rejected', text: 'Withheld.' });
  const trace = await stack.owner.must('GET', `/v1/traces/${traceId}`);
  expect(Object.values(trace.metadata)).toContain('Wrong amount');
  expect(trace.notes.map(({ text }) => text)).toEqual(['Looking into it.', 'Told billing.']);
});

test('one of many racing reviewers wins, and the others are told the outcome', async () => {
  const { id, path, traceId } = await (await escalating()).park();
  const answers = await Promise.all(
    Array.from({ length: 10 }, (_, n) => stack.owner.post(`${path}/${n % 2 ? 'approve' : 'reject'}`)),
  );
  const [winner, ...losers] = answers.sort((a, b) => a.status - b.status);
  expect(winner.status).toBe(200);
  expect(losers.map(({ status, body }) => [status, body.details.status])).toEqual(
    Array(9).fill([409, winner.body.status]),
  );
  expect(await auditOf(id)).toHaveLength(1);
  expect((await stack.decisions(traceId)).filter(({ event }) => event === 'review_outcome')).toHaveLength(1);
});

test('a review times out, and a later approval is refused', async () => {
  const { id, path } = await (await escalating({ timeout_ms: 300 })).park();
  expect((await stack.owner.get(`${path}?wait_ms=60000`)).body.status).toBe('expired');
  expect(await stack.owner.post(`${path}/approve`)).toMatchObject({
    status: 409,
    body: { details: { status: 'expired' } },
  });
  await expect
    .poll(() => auditOf(id))
    .toMatchObject([{ event: 'review.expired', actor: { type: 'system' } }]);
});

test('a deadline that passes while the service is down is honoured, and other reviews stay pending', async () => {
  const [hasty, patient] = [await escalating({ timeout_ms: 1500 }), await escalating()];
  const lasting = await patient.park();
  const { path } = await hasty.park();
  const { expires_at } = await stack.sender.must('GET', path);
  await stack.halt('hitl');
  await until('the deadline', () => Date.now() > Date.parse(expires_at));
  await stack.start('hitl');
  expect((await stack.owner.post(`${path}/approve`)).body.details).toMatchObject({
    status: 'expired',
    decided_at: expires_at,
  });
  expect((await stack.owner.post(`${lasting.path}/approve`)).status).toBe(200);
});

test('a trace with two escalated spans is one row, and one verdict settles it', async () => {
  const project = await escalating();
  const { traceId, path } = await project.park();
  await project.send({ output: 'another bad answer' }, { id: traceId });
  await stack.settle();
  expect(await project.pending()).toHaveLength(1);
  await stack.owner.must('POST', `${path}/approve`);
  expect(await project.pending()).toEqual([]);
});

test.each([
  ['an approval leaves an operation', 'approve', {}, { boundary: 'operation', trigger: 'true' }, 1],
  [
    'an approval leaves another queue’s review',
    'approve',
    {},
    { action: { type: 'escalate', queue: 'legal' } },
    1,
  ],
  ['an edit leaves another output', 'approve', { output: 'Edited.' }, {}, 1],
  ['a rejection takes an operation', 'reject', {}, { boundary: 'operation', trigger: 'true' }, 0],
])('%s on the same trace', async (_, verb, body, second, left) => {
  const project = newProject(stack);
  await project.policy({ action: { type: 'escalate' } });
  await project.policy({ trigger: 'output contains "worse"', action: { type: 'escalate' }, ...second });
  const traceId = await project.send();
  const { id } = await project.firstAction(traceId);
  await project.send({ output: 'worse', type: second.boundary ? 'tool' : 'llm' }, { id: traceId });
  await stack.settle();
  await stack.owner.must('POST', `/v1/control/actions/${id}/${verb}`, body);
  expect(await project.pending()).toHaveLength(left);
});

test('a note may be sent as a reason, but not as nothing', async () => {
  const { path } = await (await escalating()).park();
  expect((await stack.owner.must('POST', `${path}/notes`, { reason: 'Why' })).notes).toMatchObject([
    { text: 'Why' },
  ]);
  expect(await stack.owner.post(`${path}/notes`, {})).toMatchObject({
    status: 422,
    body: { details: [{ field: 'note' }] },
  });
});

test('a key bound to another project cannot see a review', async () => {
  const project = await escalating();
  const { path } = await project.park();
  const keyFor = async (name) =>
    stack.as((await stack.owner.must('POST', '/v1/apikeys', { name, project: name })).key);
  expect((await (await keyFor(project.name)).get(path)).status).toBe(200);
  expect((await (await keyFor('elsewhere')).get(path)).status).toBe(404);
});

test('prompt text stays out of the audit log', async () => {
  const { path } = await (await escalating()).park({ input: 'zebra question', output: 'bad zebra answer' });
  await stack.owner.must('POST', `${path}/approve`, { output: 'edited zebra', note: 'It said zebra.' });
  const csv = await stack.owner.must('GET', '/v1/audit/export?format=csv');
  expect(csv).toContain('review.approved');
  expect(csv).not.toContain('zebra');
});
