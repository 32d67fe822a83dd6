import { openDatabase } from '@andon/database';
import { replay } from '@andon/projector';
import { topics } from '@andon/schemas/topics';
import { createLog } from '@andon/service';
import { runCli } from '@andon/test/cli';
import { testInfrastructure } from '@andon/test/infrastructure';
import { compactEagerly } from '@andon/test/kafka-admin';
import { type Stack, startStack } from '@andon/test/stack';
import { afterAll, beforeAll, expect, test } from 'vitest';

let stack: Stack;
let policy = { id: '' };

const get = (path) => stack.owner.must('GET', path);
const send = (id, toxicity) =>
  stack.sender.must('POST', '/v1/ingest', {
    id,
    spans: [
      { id: 'call', name: 'chat', type: 'llm', input: 'Hi', output: `Größe ${id}`, scores: { toxicity } },
    ],
  });

async function sql(statement, url = stack.env.ANDON_DATABASE_URL) {
  const database = openDatabase({ ANDON_DATABASE_URL: url }, createLog('test', stack.env));
  return database.query(statement).finally(database.close);
}
const onServer = (statement) =>
  sql(
    statement.replace('NAME', new URL(stack.env.ANDON_DATABASE_URL).pathname.slice(1)),
    testInfrastructure().databaseUrl,
  );

/** All that the read routes say, but for the running time in the queue. */
async function answers() {
  const traces = await get('/v1/traces?limit=1000');
  const paths = [
    ...traces.items.map(({ id }) => `/v1/traces/${id}`),
    '/v1/control/actions?limit=1000',
    '/v1/control/actions/pending',
    '/v1/audit?limit=1000',
    '/v1/audit/verify',
    '/v1/audit/export?format=csv',
    `/v1/policies/${policy.id}/versions`,
  ];
  const bodies = [traces];
  for (const path of paths) bodies.push(await get(path));
  return JSON.stringify(bodies, (key, value) => (key === 'time_in_queue_ms' ? undefined : value), 1);
}

async function edit(change) {
  await stack.owner.must('PATCH', `/v1/policies/${policy.id}`, { description: `=Größe, "${change}"\n` });
}

beforeAll(async () => {
  stack = await startStack();
  policy = await stack.owner.must('POST', '/v1/policies', {
    name: 'Review toxic replies',
    trigger: 'eval_score.toxicity > 0.7',
    action: { type: 'escalate', timeout_ms: 3_600_000 },
  });
  for (let at = 0; at < 12; at++) await send(`trace-${at}`, at % 2);
  await stack.settle();
  const [first, second] = (await get('/v1/control/actions/pending')).items;
  await stack.owner.must('POST', `/v1/control/actions/${first.id}/approve`, { note: 'Fine' });
  await stack.owner.must('POST', `/v1/control/actions/${second.id}/reject`, { reason: 'Rude' });
  await edit('first');
  await stack.settle();
});
afterAll(() => stack?.stop());

test('after the log cleaner has compacted the topics, a replay into no database gives every answer again', async () => {
  await compactEagerly(stack.env, ['approvals', 'audit', 'config']);
  const [rejected] = (await get('/v1/control/actions?status=rejected')).items;
  const overwritten = async () => [
    ...(await stack.read(topics.approvals)).filter(
      ({ id, status }) => id === rejected.id && status !== 'rejected',
    ),
    ...(await stack.read(topics.config)).filter(({ id, body }) => id === policy.id && body.version === 1),
  ];
  // The cleaner leaves the open segment alone, and only a write closes one.
  for (const change of ['second', 'third']) {
    await stack.owner.must('POST', `/v1/control/actions/${rejected.id}/notes`, { note: change });
    await edit(change);
  }
  await expect.poll(overwritten, { timeout: 90_000, interval: 500 }).toEqual([]);
  await stack.settle();
  const before = await answers();
  expect(before).toContain('Rude');

  await stack.halt('projector');
  await onServer('drop database NAME with (force)');
  expect((await stack.owner.get('/v1/audit')).status).toBe(503);
  const { code, stdout } = await runCli(['replay'], { env: stack.env });
  expect([code, stdout]).toEqual([0, expect.stringContaining('Rebuilt traces from 24 records.')]);
  expect(await answers()).toBe(before);
  await stack.start('projector');
});

test('writes and reads go on during replays, which take turns', async () => {
  let replaying = true;
  const replays = Promise.all([replay({ env: stack.env }), replay({ env: stack.env })]).finally(() => {
    replaying = false;
  });
  const csv = await get('/v1/audit/export');
  let sent = 0;
  do {
    const id = `during-${sent++}`;
    await send(id, 0);
    expect(await get(`/v1/traces/${id}`)).toMatchObject({ output: `Größe ${id}` });
    expect(await get('/v1/audit/export')).toBe(csv);
  } while (replaying);
  await replays;
  await stack.settle();
  await get('/v1/traces');
  const evaluated = `select count(*), max(regexp_count(packed, '\n')) as most from evaluations where trace_id like 'during%'`;
  expect(await sql(evaluated)).toEqual([{ count: sent, most: 1 }]);
});

test('a row edited in the database fails verification until the audit log is replayed', async () => {
  await sql(`update audit_entries set event = 'policy.archived' where seq = 2`);
  expect(await get('/v1/audit/verify')).toMatchObject({
    valid: false,
    first_break: { seq: 2, problem: 'changed' },
  });
  await replay({ env: stack.env, projections: ['audit'] });
  expect(await get('/v1/audit/verify')).toMatchObject({ valid: true, first_break: null });
});

test('an interrupted replay changes no answer and blocks no other', async () => {
  const before = await answers();
  const onProgress = ({ projection, records }) => {
    if (projection === 'traces' && records > 0) throw new Error('Interrupted');
  };
  await expect(replay({ env: stack.env, onProgress })).rejects.toThrow('Interrupted');
  expect(await answers()).toBe(before);
  await sql('drop table spans, audit_entries, projection_offsets');
  await replay({ env: stack.env });
  expect(await answers()).toBe(before);
});

test.each([
  ['its schema is dropped', () => sql('drop schema public cascade')],
  [
    'the database is made anew',
    () => onServer('drop database NAME with (force)').then(() => onServer('create database NAME')),
  ],
])('an idle projector rebuilds by itself when %s', async (_, empty) => {
  const before = await answers();
  await empty();
  await expect.poll(() => answers().catch(String), { interval: 250 }).toBe(before);
});

test('an unknown projection is refused with the choices', async () => {
  await expect(replay({ env: stack.env, projections: ['audits'] })).rejects.toThrow(
    'There is no projection "audits". Choose from: annotations, audit, dead-letters, decisions, deliveries, reviews, traces.',
  );
});
