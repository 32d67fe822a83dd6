import { expect, test } from 'vitest';
import { decodeBatches, encodeBatch } from './record-batch.js';

const producer = { transactionalId: null, producerId: '7', producerEpoch: 0 };
const records = [0, 63, 64, 8192].map((size) => ({
  key: size ? Buffer.alloc(size, 1) : null,
  value: Buffer.alloc(size),
}));
const batch = encodeBatch(records, producer, 0);

test('skips records before the offset and a batch that the fetch cut short', async () => {
  const decoded = await decodeBatches(Buffer.concat([batch, batch.subarray(0, 100)]), 1, []);
  expect(decoded).toMatchObject({ nextOffset: 4, records: records.slice(1) });
});

test('moves past a batch that compaction has emptied', async () => {
  const emptied = Buffer.from(batch.subarray(0, 61));
  emptied.writeInt32BE(49, 8);
  emptied.writeInt32BE(0, 57);
  expect(await decodeBatches(emptied, 0, [])).toEqual({ records: [], nextOffset: 4 });
});
