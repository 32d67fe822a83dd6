import { withStream } from '@andon/cli/connect';
import { topics } from '@andon/schemas/topics';
import { outgoing } from '@andon/stream';
import { startStack } from '@andon/test/stack';
import { part } from '@andon/test/trace-parts';
import { until } from '@andon/test/until';
import { SchemaRegistry } from '@kafkajs/confluent-schema-registry';
import { afterAll, beforeAll, expect, test } from 'vitest';

let stack;
let other;
beforeAll(async () => {
  stack = await startStack({ services: ['gateway', 'evaluator', 'control', 'projector'] });
  other = (await stack.addWorkspace('other')).owner;
});
afterAll(() => stack?.stop());

const list = async (owner, query = '') => (await owner.must('GET', `/v1/dead-letters${query}`)).items;
const publishing = (work) => withStream('test', stack.env, (stream) => work(stream.publisher('test')));

async function poison(key, value, { owner = stack.owner, topic = topics.traces } = {}) {
  await publishing((publisher) => publisher.publishRaw(topic, key && Buffer.from(key), Buffer.from(value)));
  const letter = await until('the dead letter', async () =>
    (await list(owner)).find((one) => one.key === key),
  );
  return { ...letter, path: `/v1/dead-letters/${letter.id}` };
}

/** A letter as a service with a fault, since mended, would have left it. */
async function leftBehind(id, topic, value) {
  const where = { topic, partition: 0, offset: 0, service: 'evaluator', time_ms: Date.now() };
  const record = { key: Buffer.from('default:mended'), value };
  const letter = { id, workspace_id: 'default', reason: 'A fault', status: 'open', ...where, ...record };
  await publishing((publisher) => publisher.publish([outgoing(topics.deadLetters, id, letter)]));
  return `/v1/dead-letters/${id}`;
}

async function wireBytesOf(value) {
  const name = `${stack.env.ANDON_TOPIC_PREFIX}.traces-value`;
  const registry = new SchemaRegistry({ host: stack.env.ANDON_SCHEMA_REGISTRY_URL });
  return registry.encode(await registry.getLatestSchemaId(name), { ...value, metadata: '{}' });
}

const auditOf = async (id) => (await stack.owner.must('GET', `/v1/audit?resource_id=${id}`)).items;

test('a letter shows its reason and its bytes, and is discarded once', async () => {
  const { path, id } = await poison('default:a', 'not\0Avro');
  expect(await stack.owner.must('GET', path)).toMatchObject({
    status: 'open',
    topic: 'traces',
    service: 'evaluator',
    reason: expect.stringContaining('not Avro'),
    size_bytes: 8,
    value_base64: btoa('not\0Avro'),
    value_text: 'not·Avro',
    truncated: false,
  });
  const answers = await Promise.all([stack.owner.delete(path), stack.owner.delete(path)]);
  expect(answers.map(({ status }) => status).sort()).toEqual([200, 409]);
  expect((await stack.owner.post(`${path}/resend`)).body.error).toBe('already_closed');
  expect(await list(stack.owner)).toEqual([]);
  expect(await list(stack.owner, '?status=discarded')).toMatchObject([
    { id, size_bytes: 0, resendable: false },
  ]);
  expect(await auditOf(id)).toMatchObject([
    { event: 'dead_letter.discarded', actor: { name: 'owner@example.com' } },
  ]);
});

test('a letter that is sent again is processed', async () => {
  const path = await leftBehind(
    'mended',
    'traces',
    await wireBytesOf(part({ trace_id: 'mended', output: 'Hi' })),
  );
  expect((await stack.owner.must('POST', `${path}/resend`)).status).toBe('resent');
  await until('the trace', async () => (await stack.owner.get('/v1/traces/mended')).body.output === 'Hi');
  expect(await auditOf('mended')).toMatchObject([{ event: 'dead_letter.resent' }]);
});

test('one that fails again comes back whole, as a new letter', async () => {
  const first = await poison('default:large', 'x'.repeat(300_000));
  const { truncated, value_text } = await stack.owner.must('GET', first.path);
  expect([truncated, value_text.length]).toEqual([true, 256 * 1024]);
  await stack.owner.must('POST', `${first.path}/resend`);
  const second = await until('a new letter', async () =>
    (await list(stack.owner)).find(({ key }) => key === first.key),
  );
  expect(second).toMatchObject({ size_bytes: 300_000, id: expect.not.stringMatching(`^${first.id}$`) });
});

test('a workspace sees its own letters, and the operator’s also those of no workspace', async () => {
  const theirs = await poison('other:a', '?', { owner: other });
  const strays = [await poison(null, '?'), await poison('nobody:a', '?')];
  expect(await list(other)).toMatchObject([{ id: theirs.id }]);
  for (const [owner, { path }] of [[stack.owner, theirs], ...strays.map((stray) => [other, stray])]) {
    for (const answer of [
      await owner.get(path),
      await owner.post(`${path}/resend`),
      await owner.delete(path),
    ])
      expect(answer.status).toBe(404);
  }
  const { items, next_cursor } = await stack.owner.must('GET', '/v1/dead-letters?limit=1');
  expect([...items, ...(await list(stack.owner, `?cursor=${next_cursor}`))]).toEqual(await list(stack.owner));
});

test('a control command’s bytes are not shown', async () => {
  const { path } = await poison('default', 'a hash', { topic: topics.controlCommands });
  expect(await stack.owner.must('GET', path)).toMatchObject({
    size_bytes: 6,
    value_base64: null,
    value_text: null,
  });
  expect(await list(stack.owner, '?topic=control-commands')).toHaveLength(1);
});

test.each([
  ['audit', Buffer.from('?'), 'history'],
  ['traces', null, 'no value'],
])('a letter from %s with the value %j cannot be sent again', async (topic, value, cause) => {
  const path = await leftBehind(`stuck-${topic}`, topic, value);
  const { body } = await stack.owner.post(`${path}/resend`);
  expect(body).toEqual({ error: 'not_resendable', message: expect.stringContaining(cause) });
  expect(await auditOf(`stuck-${topic}`)).toEqual([]);
});
