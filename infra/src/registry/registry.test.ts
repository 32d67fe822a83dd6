import { randomUUID } from 'node:crypto';
import { testInfrastructure } from '@andon/test/infrastructure';
import { SchemaRegistry, SchemaType } from '@kafkajs/confluent-schema-registry';
import { pino } from 'pino';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { freePort } from '../ports.js';
import { Catalog } from './catalog.js';
import { incompatibilities } from './compatibility.js';
import { schemaRegistry } from './server.js';

const record = (...fields) => JSON.stringify({ type: 'record', name: 'Order', namespace: 'shop', fields });
const id = { name: 'id', type: 'string' };
const total = { name: 'total', type: 'int' };

const registry = schemaRegistry({
  brokers: testInfrastructure().brokers,
  topic: `_schemas_${randomUUID()}`,
  port: await freePort(),
  log: pino({ level: 'silent' }),
});
beforeAll(() => registry.start());
afterAll(() => registry.stop());

async function call(method, path, body?) {
  const headers = { 'content-type': 'application/vnd.schemaregistry.v1+json', connection: 'close' };
  const reply = await fetch(registry.url + path, { method, headers, body: JSON.stringify(body) });
  return { status: reply.status, body: await reply.json() };
}
const register = (subject, schema) => call('POST', `/subjects/${subject}/versions`, { schema });

test('ids and levels survive a restart, and a real client decodes with them', async () => {
  const writer = new SchemaRegistry({ host: registry.url });
  const registered = await writer.register(
    { type: SchemaType.AVRO, schema: record(id) },
    { subject: 'kept' },
  );
  const encoded = await writer.encode(registered.id, { id: 'größe' });
  await call('PUT', '/config/kept', { compatibility: 'FULL_TRANSITIVE' });
  await registry.kill();
  await registry.start();

  expect(await new SchemaRegistry({ host: registry.url }).decode(encoded)).toEqual({ id: 'größe' });
  expect((await call('GET', '/config/kept')).body).toEqual({ compatibilityLevel: 'FULL_TRANSITIVE' });
  expect((await register('later', record(total))).body.id).toBeGreaterThan(registered.id);
});

test('one schema has one id and one version, however it is spelled or raced', async () => {
  const spellings = ['{"type":"array","items":"long"}', '{ "items": "long",\n "type": "array" }'];
  const replies = await Promise.all(
    ['one', 'two'].flatMap((name) => spellings.map((text) => register(name, text))),
  );
  expect(new Set(replies.map((reply) => reply.body.id)).size).toBe(1);
  expect((await call('GET', '/subjects/one/versions')).body).toEqual([1]);
  expect((await call('GET', `/schemas/ids/${replies[0].body.id}/subjects`)).body).toEqual(['one', 'two']);
  expect((await call('POST', '/subjects/two', { schema: spellings[1] })).body).toMatchObject({ version: 1 });
});

test('refuses an incompatible schema by name of the field, and takes a compatible one', async () => {
  await register('evolving', record(id));
  const refused = await register('evolving', record(id, total));
  expect(refused).toMatchObject({ status: 409, body: { message: expect.stringContaining('total') } });
  const check = await call('POST', '/compatibility/subjects/evolving/versions/latest', {
    schema: record(id, total),
  });
  expect(check.body.is_compatible).toBe(false);
  await register('evolving', record(id, { ...total, default: 0 }));
  expect((await call('GET', '/subjects/evolving/versions/latest')).body.version).toBe(2);
});

test.each([
  ['GET', '/subjects/unknown/versions/1', undefined, 404, 40401],
  ['GET', '/subjects/unknown/versions/first', undefined, 422, 42202],
  ['GET', '/schemas/ids/999', undefined, 404, 40403],
  ['GET', '/config/unknown', undefined, 404, 40408],
  ['PUT', '/config', { compatibility: 'SIDEWAYS' }, 422, 42203],
  ['POST', '/subjects/bad/versions', { schema: '{"type":"nonsense"}' }, 422, 42201],
  ['POST', '/subjects/bad/versions', { schema: '"string"', schemaType: 'JSON' }, 422, 42201],
  ['POST', '/subjects/bad/versions', {}, 422, 42201],
])('%s %s with %j is refused as Confluent would', async (method, path, body, status, error_code) => {
  expect(await call(method, path, body)).toMatchObject({ status, body: { error_code } });
});

test.each([
  ['BACKWARD', [record(id, total)], record(id), true],
  ['FORWARD', [record(id, total)], record(id), false],
  ['FORWARD', [record(id)], record(id, total), true],
  ['BACKWARD', [record(total)], record({ ...total, type: 'long' }), true],
  ['FULL', [record(total)], record({ ...total, type: 'long' }), false],
  ['BACKWARD', ['["null","int","string"]'], '["null","int"]', false],
  ['BACKWARD', [record(id), record(id, { ...total, default: 0 })], record(id, total), true],
  ['BACKWARD_TRANSITIVE', [record(id), record(id, { ...total, default: 0 })], record(id, total), false],
  ['NONE', ['"int"'], '"string"', true],
] as const)('compatibility case %#: %s', (level, earlier, schema, allowed) => {
  const history = earlier.map((text, index) => ({ version: index + 1, schema: text }));
  expect(incompatibilities(schema, history, level).length === 0).toBe(allowed);
});

test('a write that is stored but reported as failed does not share its id', async () => {
  const entries = [];
  const catalog = new Catalog({
    entries: [],
    async append(key, value) {
      if (entries.push({ key, value }) === 1) throw new Error('timed out');
    },
  });
  await expect(catalog.register('first', '"int"')).rejects.toThrow('timed out');
  await catalog.register('second', '"string"');
  const reopened = new Catalog({ entries, append: async () => {} });
  expect([reopened.schema(1), reopened.schema(2)]).toEqual(['"int"', '"string"']);
});
