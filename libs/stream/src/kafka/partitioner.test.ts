import fc from 'fast-check';
import { Partitioners } from 'kafkajs';
import { expect, test } from 'vitest';
import { partitionFor } from './partitioner.js';

test("keys go where kafkajs's Java-compatible partitioner puts them", () => {
  const reference = Partitioners.DefaultPartitioner();
  const agrees = fc.property(
    fc.uint8Array({ maxLength: 80, size: 'max' }),
    fc.integer({ min: 1, max: 64 }),
    (bytes, count) => {
      const key = Buffer.from(bytes);
      const partitionMetadata = Array.from({ length: count }, (_, partitionId) => ({
        partitionId,
        leader: 1,
      }));
      expect(partitionFor(key, count)).toBe(reference({ topic: 't', partitionMetadata, message: { key } }));
    },
  );
  fc.assert(agrees, { seed: 1, numRuns: 500 });
});
