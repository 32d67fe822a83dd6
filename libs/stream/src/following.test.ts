import { gzipSync } from 'node:zlib';
import kafkajs from 'kafkajs';
import snappy from 'kafkajs-snappy';
import { compressFrame } from 'lz4-napi';
import { expect, test } from 'vitest';
import { counter, input, output } from '../test/counter.js';
import { followAll, laterInput, notes, range, readAll, testbed } from '../test/fixtures.js';
import { outgoing } from './contract.js';

const numbers = (records) => records.map(({ value }) => value.n);

/** A Zstandard frame with one uncompressed block: Node 20 has no encoder. */
function zstdFrame(bytes) {
  const header = Buffer.from('28b52ffda000000000000000', 'hex');
  header.writeUInt32LE(bytes.length, 5);
  header.writeUIntLE((bytes.length << 3) | 1, 9, 3);
  return Buffer.concat([header, bytes]);
}

test('reads gzip, snappy, lz4 and zstd, with headers and null keys', async () => {
  const { stream, outsider, framed, nameOf } = await testbed();
  const { CompressionCodecs, CompressionTypes: codecs } = kafkajs;
  CompressionCodecs[codecs.GZIP] = () => ({ compress: ({ buffer }) => gzipSync(buffer) });
  CompressionCodecs[codecs.Snappy] = snappy;
  CompressionCodecs[codecs.LZ4] = () => ({ compress: ({ buffer }) => compressFrame(buffer) });
  CompressionCodecs[codecs.ZSTD] = () => ({ compress: ({ buffer }) => zstdFrame(buffer) });
  const producer = await outsider();
  const timestampMs = Date.now() - 5000;
  const text = 'é'.repeat(500);
  const all = [codecs.GZIP, codecs.Snappy, codecs.LZ4, codecs.ZSTD];
  for (const compression of all) {
    const message = {
      value: await framed({ n: compression, text }),
      headers: { a: 'b' },
      timestamp: timestampMs,
    };
    await producer.send({ topic: nameOf(input), compression, messages: [message, message] });
  }
  expect(await readAll(stream, input)).toMatchObject(
    all.flatMap((n) => range(2).map(() => ({ key: '', timestampMs, value: { n, text } }))),
  );
});

test('hides aborted records when transactions interleave, from any starting offset', async () => {
  const { stream, outsider, framed, nameOf } = await testbed();
  const [a, b, c] = await Promise.all(['a', 'b', 'c'].map((id) => outsider(`${nameOf(input)}-${id}`)));
  const send = async (transaction, n) =>
    transaction.send({ topic: nameOf(input), messages: [{ value: await framed({ n, text: '' }) }] });
  const [outer, inner, kept] = await Promise.all([a, b, c].map((producer) => producer.transaction()));
  await send(outer, -1);
  await send(inner, -2);
  await send(kept, 1);
  await send(inner, -3);
  await inner.abort();
  await send(outer, -4);
  await kept.commit();
  await outer.abort();
  const again = await a.transaction();
  await send(again, 2);
  await again.commit();

  for (const start of range(6)) {
    const seen = [];
    await stream.read({ topic: input, from: [start], onBatch: ({ records }) => void seen.push(...records) });
    expect(numbers(seen)).toEqual(start <= 2 ? [1, 2] : [2]);
  }
});

test('reads and processes on after the cleaner has run over transactional records', async () => {
  const config = { 'cleanup.policy': 'compact', 'segment.ms': '50', 'min.cleanable.dirty.ratio': '0' };
  const { stream, publisher, outsider, framed, nameOf } = await testbed({ config });
  const producer = await outsider(`${nameOf(input)}-writer`);
  for (const n of range(4)) {
    const transaction = await producer.transaction();
    await transaction.send({
      topic: nameOf(input),
      messages: [{ key: 'k', value: await framed({ n, text: '' }) }],
    });
    await (n === 1 ? transaction.abort() : transaction.commit());
  }
  // Another producer overwrites the key, which leaves the first one's last batch in place with no record in it.
  await publisher.publish([outgoing(input, 'k', { n: 4, text: '' })]);
  await expect
    .poll(async () => {
      await publisher.publish([outgoing(input, 'filler', { n: -1, text: '' })]);
      return numbers((await readAll(stream, input)).filter(({ key }) => key === 'k'));
    })
    .toEqual([4]);

  await stream.process(counter());
  await expect.poll(() => stream.lag('counter', input)).toEqual([0]);
  expect(numbers((await readAll(stream, output)).filter(({ key }) => key === 'k'))).toEqual([4]);
});

test('catches up past a closing transaction marker, and starts at the end when asked', async () => {
  const { stream, publisher } = await testbed({ partitions: 2 });
  await stream.process(counter());
  await publisher.publish(notes(10, 10));
  await expect.poll(() => stream.lag('counter', input)).toEqual([0, 0]);
  expect(await followAll(stream, output)).toHaveLength(10);

  const later = [];
  const onBatch = ({ records }) => void later.push(...records);
  const follower = await stream.follow({ topic: input, from: 'end', onBatch });
  await publisher.publish(notes(1, 1, 10));
  await follower.catchUp();
  expect(numbers(later)).toEqual([10]);
  await follower.stop();
});

test('goes on from the nearest offset when retention has removed records or the log is shorter', async () => {
  const { stream, publisher, admin, nameOf, warnings } = await testbed();
  await publisher.publish(notes(5));
  const operator = await admin();
  await operator.fetchTopicOffsets(nameOf(input));
  await operator.deleteTopicRecords({ topic: nameOf(input), partitions: [{ partition: 0, offset: '3' }] });
  await stream.process(counter());
  const beyond = [];
  await stream.follow({ topic: input, from: [99], onBatch: ({ records }) => void beyond.push(...records) });
  await expect.poll(() => warnings.join()).toContain('"offset":99');
  await publisher.publish(notes(1, 1, 5));
  await expect.poll(() => numbers(beyond)).toEqual([5]);
  await expect.poll(async () => numbers(await readAll(stream, output))).toEqual([3, 4, 5]);
});

test('reads what a later schema wrote, and leaves out what nobody can read', async () => {
  const { stream, publisher, framed, warnings } = await testbed();
  await publisher.publish(notes(1));
  await publisher.publishRaw(input, null, Buffer.from('plain text'));
  await publisher.publishRaw(input, null, await framed({ n: 1, added: 'new', text: 'kept' }, laterInput));
  expect((await readAll(stream, input)).map(({ value }) => value)).toStrictEqual([
    { n: 0, text: '' },
    { n: 1, text: 'kept' },
  ]);
  expect(warnings.join()).toContain('Left out unreadable records');
});

test('a sink goes back to its own offset after a failed write', async () => {
  const { stream, publisher } = await testbed();
  const stored = { offset: 2, numbers: [] };
  let failures = 1;
  await publisher.publish(notes(5));
  await stream.sink({
    name: 'table',
    topics: [input, output],
    startOffset: async (topic) => (topic === input ? stored.offset : 0),
    async write({ records, fromOffset, nextOffset }) {
      if (fromOffset !== stored.offset) throw new Error('Out of step.');
      stored.numbers.push(...numbers(records));
      stored.offset = nextOffset;
      if (failures-- > 0) throw new Error('Written, but the answer was lost.');
    },
  });
  await expect.poll(() => stored.numbers).toEqual([2, 3, 4]);
  await publisher.publish(notes(2, 1, 5));
  await expect.poll(() => stored.numbers).toEqual([2, 3, 4, 5, 6]);
});
