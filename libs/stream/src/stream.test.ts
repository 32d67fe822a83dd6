import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { freePort } from '@andon/infra';
import { topics } from '@andon/schemas/topics';
import { expect, onTestFinished, test } from 'vitest';
import { counter, input, output } from '../test/counter.js';
import { followAll, laterInput, notes, readAll, testbed } from '../test/fixtures.js';
import { outgoing } from './contract.js';
import { maxRecordBytes, mebibyte } from './encoding.js';
import { openRawLog } from './index.js';

test("provisioning can be repeated, keeps the operator's settings, and makes room for the largest record", async () => {
  const { stream, publisher, connect, admin, nameOf, env } = await testbed();
  const waiting = followAll(stream, topics.killswitch);
  await expect
    .poll(() => stream.problems().join())
    .toMatch(/killswitch does not exist; `andon init` creates it/);
  await stream.provision();
  expect(await waiting).toEqual([]);

  const operator = await admin();
  const resource = { type: 2, name: nameOf(topics.scores) };
  const settings = async () => {
    const { resources } = await operator.describeConfigs({ resources: [resource] });
    return Object.fromEntries(
      resources[0].configEntries.map((entry) => [entry.configName, entry.configValue]),
    );
  };
  await operator.alterConfigs({
    resources: [{ ...resource, configEntries: [{ name: 'flush.ms', value: '777' }] }],
  });
  await expect.poll(settings).toMatchObject({ 'flush.ms': '777' });
  await (await connect({ ANDON_RETENTION_DAYS: '2' })).stream.provision();
  await expect.poll(settings).toMatchObject({ 'flush.ms': '777', 'retention.ms': '172800000' });
  const config = await fetch(`${env.ANDON_SCHEMA_REGISTRY_URL}/config/${nameOf(topics.traces)}-value`);
  expect(await config.json()).toEqual({ compatibilityLevel: 'FULL_TRANSITIVE' });

  const head = { seq: 1, time: '', hash: 'x'.repeat(32 * mebibyte) };
  await publisher.publish([outgoing(topics.auditHeads, 'acme', head)]);
  await publisher.publishRaw(topics.auditHeads, Buffer.from('k'), Buffer.alloc(maxRecordBytes(input) - 1, 1));
  const lengths = [];
  const handle = ({ value }) => void lengths.push(value.hash.length);
  await stream.process({ name: 'large', input: topics.auditHeads, open: () => ({ handle }) });
  await expect.poll(() => stream.lag('large', topics.auditHeads)).toEqual([0]);
  expect(lengths).toEqual([32 * mebibyte]);
  const [letter] = await readAll(stream, topics.deadLetters);
  expect(letter.value.value.length).toBe(maxRecordBytes(input) - 1);
});

test('without a broker, writes fail soon, the rest waits and says why once, and closing ends every wait', async () => {
  const { connect } = await testbed();
  const { stream, warnings } = await connect({ ANDON_KAFKA_BROKERS: `127.0.0.1:${await freePort()}` });
  const waits = Promise.allSettled([stream.provision(), stream.process(counter()), readAll(stream, input)]);
  const refusals = await Promise.allSettled([
    stream.publisher('test').publish(notes(1)),
    stream.endOffsets(input),
    stream.endOffsets(input),
    stream.partitionOf(input, 'k'),
  ]);
  for (const { reason } of refusals) {
    expect(reason).toMatchObject({ code: 'unavailable', message: expect.stringContaining('ECONNREFUSED') });
  }
  expect(stream.problems().join()).toMatch(/cannot reach Kafka.*ECONNREFUSED/);
  expect(warnings).toHaveLength(1);
  await stream.close();
  expect((await waits).map(({ reason }) => reason.code)).toEqual([
    'unavailable',
    'unavailable',
    'unavailable',
  ]);
});

test.each([503, 404])(
  'a proxy that answers %i for the registry causes a wait, not a dead letter',
  async (status) => {
    const { publisher, connect, env, framed } = await testbed();
    let down = false;
    const proxy = createServer((incoming, response) => {
      if (down) return response.writeHead(status).end();
      const { method, headers, url } = incoming;
      const passOn = (answer) => answer.pipe(response.writeHead(answer.statusCode, answer.headers));
      incoming.pipe(request(env.ANDON_SCHEMA_REGISTRY_URL + url, { method, headers }, passOn));
    }).listen(0, '127.0.0.1');
    await once(proxy, 'listening');
    onTestFinished(() => void proxy.close());
    const { stream } = await connect({
      ANDON_SCHEMA_REGISTRY_URL: `http://127.0.0.1:${proxy.address().port}`,
    });
    await stream.process(counter());
    const seen = await followAll(stream, output);
    await publisher.publish(notes(1));
    await expect.poll(() => seen.length).toBe(1);

    down = true;
    await publisher.publishRaw(input, null, await framed({ n: 1, added: null, text: '' }, laterInput));
    await expect.poll(() => stream.problems().join()).toContain('Schema registry at');
    down = false;
    await expect.poll(() => seen.length).toBe(2);
    expect(stream.problems()).toEqual([]);
    expect(await readAll(stream, topics.deadLetters)).toEqual([]);
  },
);

test('a raw log holds what was appended before it was opened', async () => {
  const { env, prefix } = await testbed();
  const options = {
    brokers: env.ANDON_KAFKA_BROKERS,
    topic: `${prefix}.raw`,
    log: { debug() {}, info() {}, warn() {} },
  };
  const entries = ['a', 'b', 'c'].map((key) => ({ key, value: Buffer.from(key.repeat(200)) }));
  const first = await openRawLog(options);
  await Promise.all(entries.map(({ key, value }) => first.append(key, value)));
  await first.close();
  const second = await openRawLog(options);
  await second.close();
  expect([first.entries, second.entries]).toEqual([[], entries]);
});
