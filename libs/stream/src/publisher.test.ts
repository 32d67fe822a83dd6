import ConnectionPool from 'kafkajs/src/network/connectionPool.js';
import { afterEach, expect, test, vi } from 'vitest';
import { input } from '../test/counter.js';
import { followAll, notes, range, readAll, testbed } from '../test/fixtures.js';
import { outgoing } from './contract.js';
import { mebibyte } from './encoding.js';
import { ConnectionLost } from './kafka/connection.js';

afterEach(() => vi.restoreAllMocks());

const numbers = async (stream) => (await readAll(stream, input)).map(({ value }) => value.n);

/** Lets the next produce request reach the broker, then fails it. */
function loseNextAnswer(error) {
  const { send } = ConnectionPool.prototype;
  const spy = vi.spyOn(ConnectionPool.prototype, 'send').mockImplementation(async function (exchange) {
    const answer = await send.call(this, exchange);
    if (exchange.request.apiName !== 'Produce') return answer;
    spy.mockRestore();
    throw error;
  });
}

test('concurrent calls share sends and keep their order', async () => {
  const { stream, publisher } = await testbed();
  const requests = vi.spyOn(ConnectionPool.prototype, 'send');
  await Promise.all(notes(20_000).map((note) => publisher.publish([note])));
  expect(requests.mock.calls.filter(([{ request }]) => request.apiName === 'Produce').length).toBeLessThan(
    10,
  );
  expect(await numbers(stream)).toEqual(range(20_000));
  expect(await stream.endOffsets(input)).toEqual([20_000]);
});

test('a send whose answer is lost is written once', async () => {
  const { stream, publisher } = await testbed();
  loseNextAnswer(new ConnectionLost('The connection broke.'));
  await publisher.publish(notes(3));
  expect(await numbers(stream)).toEqual([0, 1, 2]);
});

test('what follows a rejected send is not mistaken for its repeat', async () => {
  const { stream, publisher } = await testbed();
  loseNextAnswer(new Error('Refused.'));
  await expect(publisher.publish(notes(1))).rejects.toMatchObject({ code: 'unavailable' });
  await publisher.publish(notes(1, 1, 1));
  expect(await numbers(stream)).toEqual([0, 1]);
});

test('refuses at once what is too large, too much or against the schema', async () => {
  const { publisher } = await testbed({ config: { 'max.message.bytes': String(8 * mebibyte) } });
  const sized = (size) => [outgoing(input, 'k', { n: 0, text: 'x'.repeat(size * mebibyte) })];
  await expect(publisher.publish(sized(34))).rejects.toMatchObject({ code: 'too_large' });
  await expect(publisher.publish([outgoing(input, 'k', { n: 'a secret', text: '' })])).rejects.toThrow(
    /^n does not fit the schema andon.Note$/,
  );
  const accepted = publisher.publish(sized(4));
  await expect(publisher.publish([...sized(23), ...sized(23)])).rejects.toMatchObject({ code: 'overloaded' });
  await accepted;
});

test('closing finishes the sends in flight and refuses new ones', async () => {
  const { stream, publisher, connect } = await testbed();
  const sending = publisher.publish(notes(3));
  await stream.close();
  await sending;
  await expect(publisher.publish(notes(1))).rejects.toMatchObject({ code: 'unavailable' });
  expect(await numbers((await connect()).stream)).toEqual([0, 1, 2]);
});

test('an idle connection arms no timer over and over', async () => {
  const { stream, publisher, client } = await testbed();
  await followAll(stream, input);
  await publisher.publish(notes(1));
  const timers = vi.spyOn(globalThis, 'setTimeout');
  for (const _ of range(5)) await client.anywhere((broker) => broker.apiVersions());
  expect(timers.mock.calls.filter(([, delayMs]) => delayMs <= 0)).toEqual([]);
});
