import type { Batch, Stream } from '@andon/stream';
import { audit } from '../projections/audit.js';
import type { Feed, Projection } from '../projections/projection.js';
import { prune } from '../retention.js';
import { applyBatch, type BatchContext } from '../writing/apply-batch.js';
import { writersLock } from '../writing/locks.js';
import { withoutIndexes } from './indexes.js';
import { type Schemas, swapIn } from './swap.js';

export interface ReplayProgress {
  projection: string;
  /** Records read so far. */
  records: number;
  /** From 0 to 1. It is 1 only once the rebuilt tables are live. */
  fraction: number;
}

export interface RebuildContext extends BatchContext {
  stream: Stream;
  schemas: Schemas;
  keepMs: number;
  onProgress(progress: ReplayProgress): void;
}

interface Position {
  feed: Feed;
  /** By partition, where to read on, and where the topic ended at the start. */
  next: number[];
  ends: number[];
}

const sum = (numbers: number[]) => numbers.reduce((total, number) => total + number, 0);

/** Fills one projection's staging tables from Kafka. What it returns brings them up to date again. */
export async function load(projection: Projection, context: RebuildContext) {
  const { database, stream, keepMs, onProgress } = context;
  const positions: Position[] = await Promise.all(
    projection.feeds.map(async (feed) => {
      const ends = await stream.endOffsets(feed.topic);
      return { feed, ends, next: ends.map(() => 0) };
    }),
  );
  let records = 0;
  let writing = Promise.resolve();

  function report(): void {
    const fraction =
      sum(positions.flatMap(({ next }) => next)) / (sum(positions.flatMap(({ ends }) => ends)) || 1);
    onProgress({ projection: projection.name, records, fraction: Math.min(fraction, 0.99) });
  }

  async function write({ feed, next }: Position, batch: Batch<unknown>): Promise<void> {
    const fromOffset = next[batch.partition] ?? 0;
    await database.transaction(() => applyBatch(feed, { ...batch, fromOffset }, context));
    next[batch.partition] = batch.nextOffset;
    records += batch.records.length;
    report();
  }

  async function readToEnd(): Promise<void> {
    for (const position of positions) {
      const { feed, next } = position;
      const ends = await stream.endOffsets(feed.topic);
      if (ends.every((end, partition) => end <= (next[partition] ?? 0))) continue;
      await stream.read({
        topic: feed.topic,
        from: ends.map((_, partition) => next[partition] ?? 0),
        // There is one connection, so batches take turns. The next is fetched and decoded while one is written.
        onBatch(batch) {
          const previous = writing;
          writing = previous.then(() => write(position, batch));
          // A failure is thrown by the next batch, or below.
          writing.catch(() => {});
          return previous;
        },
      });
      await writing;
    }
  }

  report();
  // The other projections look rows up as they write, and need their indexes for it.
  await withoutIndexes(database, projection.name === audit.name ? projection.tables : [], readToEnd);
  // Kafka deletes by whole segments, so it still holds some of what has expired.
  await prune(database, projection, Date.now() - keepMs);
  await database.query(`analyze ${projection.tables.join(', ')}`);
  return { readToEnd, records: () => records };
}

/** Loads one projection's staging tables and makes them the live ones. */
export async function rebuild(projection: Projection, context: RebuildContext): Promise<void> {
  const { database, schemas, onProgress } = context;
  const { readToEnd, records } = await load(projection, context);
  await readToEnd();
  // Live writers pause for the last stretch, so that the swap never takes back what a reader has already seen.
  await database.query(`select pg_advisory_lock(${writersLock(projection)})`);
  await readToEnd();
  await swapIn(database, projection, schemas);
  await database.query(`select pg_advisory_unlock(${writersLock(projection)})`);
  onProgress({ projection: projection.name, records: records(), fraction: 1 });
}
