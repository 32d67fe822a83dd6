import { fork } from 'node:child_process';
import { topics } from '@andon/schemas/topics';
import Broker from 'kafkajs/src/broker/index.js';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { counter, counts, input, output } from '../../test/counter.js';
import { followAll, notes, range, readAll, testbed } from '../../test/fixtures.js';
import { outgoing } from '../contract.js';
import { partitionFor } from '../kafka/partitioner.js';

afterEach(() => vi.restoreAllMocks());

/** Every note came out once, and each key was counted 1, 2, 3… */
async function expectExactlyOnce(stream, total) {
  await expect.poll(async () => Math.max(...(await stream.lag('counter', input)))).toBe(0);
  const records = await readAll(stream, output);
  expect(records.map(({ value }) => value.n).sort((a, b) => a - b)).toEqual(range(total));
  const seen = new Map();
  for (const { key, value } of records) {
    seen.set(key, (seen.get(key) ?? 0) + 1);
    expect(Number(value.text)).toBe(seen.get(key));
  }
}

function startCopy(env, signal) {
  const script = new URL('../../test/counter-process.ts', import.meta.url);
  const child = fork(script, [signal], { env, execArgv: ['--import', 'tsx'] });
  const said = [];
  child.on('message', (message) => said.push(message));
  onTestFinished(() => void child.kill('SIGKILL'));
  return { child, said };
}

test('state follows its partition as copies join and leave under traffic', async () => {
  const { stream, publisher, connect } = await testbed({ partitions: 4 });
  const openedByFirst = [];
  const openedBySecond = [];
  let sent = 0;
  const sendUntil = (done) =>
    expect
      .poll(async () => {
        await publisher.publish(notes(40, 20, sent));
        sent += 40;
        return done();
      })
      .toBe(true);

  const first = await stream.process(counter((partition) => openedByFirst.push(partition)));
  await sendUntil(() => openedByFirst.length === 4);
  const { stream: second } = await connect();
  const joining = second.process(counter((partition) => openedBySecond.push(partition)));
  await sendUntil(() => openedBySecond.length === 2);
  await joining;
  expect(openedByFirst).toHaveLength(4);
  await first.stop();
  await sendUntil(() => openedBySecond.length === 4);

  await expectExactlyOnce(stream, sent);
  expect(second.problems()).toEqual([]);
  for (const { key, partition } of await readAll(stream, counts)) {
    expect(partition).toBe(partitionFor(Buffer.from(key), 4));
  }
});

test.each([
  ['never reached the broker', false],
  ['succeeded unseen', true],
])('a commit that %s is neither lost nor doubled', async (_, reachesBroker) => {
  const { stream, publisher } = await testbed();
  const { endTxn } = Broker.prototype;
  vi.spyOn(Broker.prototype, 'endTxn').mockImplementationOnce(async function (request) {
    if (reachesBroker) await endTxn.call(this, request);
    throw new Error('The answer was lost.');
  });
  const opened = vi.fn();
  await publisher.publish(notes(10));
  await stream.process(counter(opened));
  await expect.poll(() => opened.mock.calls.length).toBe(2);
  await publisher.publish(notes(10, 1, 10));
  await expectExactlyOnce(stream, 20);
});

test('a coordinator that is still loading is asked again within the same transaction', async () => {
  const { stream, publisher } = await testbed();
  const loading = Object.assign(new Error('loading'), { type: 'GROUP_LOAD_IN_PROGRESS', retriable: true });
  vi.spyOn(Broker.prototype, 'txnOffsetCommit').mockRejectedValueOnce(loading);
  const opened = vi.fn();
  await publisher.publish(notes(5));
  await stream.process(counter(opened));
  await expectExactlyOnce(stream, 5);
  expect(opened).toHaveBeenCalledTimes(1);
});

test('an owner that is fenced from outside takes the partition back', async () => {
  const { stream, publisher, outsider, prefix } = await testbed();
  const opened = vi.fn();
  await publisher.publish(notes(5));
  await stream.process(counter(opened));
  await expectExactlyOnce(stream, 5);
  await (await (await outsider(`${prefix}.counter.0`)).transaction()).abort();
  await publisher.publish(notes(5, 1, 5));
  await expectExactlyOnce(stream, 10);
  expect(opened).toHaveBeenCalledTimes(2);
});

test('a copy killed inside a transaction is replaced, and its writes stay unseen', async () => {
  const { stream, publisher, env } = await testbed({ variables: { ANDON_KAFKA_SESSION_TIMEOUT_MS: '4000' } });
  await publisher.publish(notes(10));
  const { child } = startCopy(env, 'SIGKILL');
  await expect.poll(() => child.signalCode).toBe('SIGKILL');
  expect(await stream.endOffsets(output)).toEqual([10]);
  await stream.process(counter());
  await expectExactlyOnce(stream, 10);
});

test('a copy frozen inside a transaction and woken neither commits it nor steals the partition', async () => {
  const { stream, publisher, env } = await testbed({ variables: { ANDON_KAFKA_SESSION_TIMEOUT_MS: '4000' } });
  await publisher.publish(notes(10));
  const { child, said } = startCopy(env, 'SIGSTOP');
  await expect.poll(() => said).toContain('in transaction');
  const opened = vi.fn();
  await stream.process(counter(opened));
  await expectExactlyOnce(stream, 10);

  child.kill('SIGCONT');
  await expect.poll(() => said.filter((line) => line.startsWith('Took its share')).length).toBe(2);
  await publisher.publish(notes(10, 1, 10));
  await expectExactlyOnce(stream, 20);
  expect(opened).toHaveBeenCalledTimes(1);
  expect(said.filter((line) => line === 'opened')).toHaveLength(1);
});

test('bad records become dead letters, with their effects undone, and the partition moves on', async () => {
  const { stream, publisher, framed, metrics, warnings } = await testbed();
  const good = await framed({ n: 0, text: 'a secret' });
  const bad = [
    [Buffer.from('{"n":1}'), /wire format/],
    [Buffer.from([0, 0]), /wire format/],
    [null, /no value/],
    [Buffer.from([0, 0, 255, 255, 255, 0, 0]), /no schema with id 16777215/],
    [good.subarray(0, -1), /lengths do not add up/],
    [Buffer.concat([good.subarray(0, 5), Buffer.from('feffffffffffffff7f00', 'hex')]), /too large/],
    [await framed({ seq: 1, time: '', hash: '' }, topics.auditHeads), /does not fit/],
    [await framed({ n: 9, text: 'throw' }), /This note is refused/],
  ];
  await publisher.publishRaw(input, Buffer.from('acme:0'), good);
  for (const [value] of bad) await publisher.publishRaw(input, Buffer.from('acme:0'), value);
  await publisher.publishRaw(input, null, null);
  await publisher.publish(notes(1, 1, 1));
  await stream.process(counter());

  await expectExactlyOnce(stream, 2);
  const letters = (await readAll(stream, topics.deadLetters)).map(({ value }) => value);
  expect(letters.sort((a, b) => a.offset - b.offset)).toMatchObject([
    ...bad.map(([value, reason], at) => ({
      id: `input-0-${at + 1}`,
      workspace_id: 'acme',
      service: 'tester',
      status: 'open',
      reason: expect.stringMatching(reason),
      value,
    })),
    { workspace_id: null, key: null },
  ]);
  expect(await readAll(stream, counts)).toMatchObject([{ key: 'acme:0', value: { n: 2 } }]);
  await expect
    .poll(() => metrics.metrics())
    .toContain('andon_dead_letters_total{consumer="counter",topic="input"} 9');
  expect(await metrics.metrics()).toContain(
    'andon_consumer_lag{consumer="counter",topic="input",partition="0"} 0',
  );
  expect(warnings.join()).not.toContain('secret');
});

test('a partition that is slow past its session keeps its place and holds up no other', async () => {
  const { stream, publisher } = await testbed({
    partitions: 2,
    variables: { ANDON_KAFKA_SESSION_TIMEOUT_MS: '2000' },
  });
  const heartbeats = vi.spyOn(Broker.prototype, 'heartbeat');
  const seen = await followAll(stream, output);
  const opened = vi.fn();
  let release = () => {};
  const released = new Promise((resolve) => {
    release = resolve;
  });
  let failures = 2;
  const plain = counter(opened);
  await stream.process({
    ...plain,
    open: (context) => ({
      ...plain.open(context),
      async prepare() {
        if (context.partition !== 0) return;
        if (failures-- > 0) throw new RangeError('Not yet.');
        await released;
      },
    }),
  });
  await publisher.publish(notes(20, 20));
  await expect.poll(() => seen.length).toBeGreaterThan(0);
  heartbeats.mockClear();
  await expect.poll(() => heartbeats.mock.calls.length).toBeGreaterThan(5);
  expect(seen.every(({ partition }) => partition === 1)).toBe(true);
  release();
  await expectExactlyOnce(stream, 20);
  expect(opened).toHaveBeenCalledTimes(2);
});

test('ticks run with no input, commit only when they have effects, and see only the restored tail', async () => {
  const { stream, publisher } = await testbed();
  await publisher.publish(range(5).map((n) => outgoing(counts, `key-${n}`, { n, text: '' })));
  const commits = vi.spyOn(Broker.prototype, 'endTxn');
  let ticks = 0;
  await stream.process({
    name: 'timer',
    input,
    stores: [{ topic: counts, restoreLast: 2 }],
    tickMs: 10,
    open: ({ store }) => ({
      handle() {},
      tick(effects) {
        ticks++;
        for (const [key, value] of store(counts).entries()) {
          store(counts).delete(key);
          effects.emit(outgoing(output, key, value));
        }
      },
    }),
  });
  await expect.poll(() => ticks).toBeGreaterThan(5);
  expect((await readAll(stream, output)).map(({ key }) => key)).toEqual(['key-3', 'key-4']);
  expect((await readAll(stream, counts)).slice(5).map(({ value }) => value)).toEqual([null, null]);
  expect(commits).toHaveBeenCalledTimes(1);
});

test('refuses a store whose partitions do not match the input', async () => {
  const { stream, create } = await testbed();
  const wide = { ...counts, name: 'wide' };
  await create([wide], 2);
  await expect(stream.process({ ...counter(), stores: [{ topic: wide }] })).rejects.toThrow(
    /wide has 2 partitions and .*input has 1/,
  );
});
