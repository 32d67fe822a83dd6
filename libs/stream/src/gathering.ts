import type { Fetched } from './kafka/fetch.js';
import { sizeOf } from './kafka/record-batch.js';

/** A span of 1 KB earns about 5 ms, so a trickle is hardly held, and from some 200 spans a second the limit applies. */
const bytesPerMs = 256;

/**
 * How long after this fetch the next should come. A batch costs a transaction whatever its size, so a consumer that
 * fetches as fast as it can spends a whole core on small ones.
 */
export function gatherMsAfter(
  { records, hasMore }: Pick<Fetched, 'records' | 'hasMore'>,
  limitMs: number,
): number {
  if (hasMore || limitMs === 0) return 0;
  return Math.min(limitMs, records.reduce((bytes, record) => bytes + sizeOf(record), 0) / bytesPerMs);
}
