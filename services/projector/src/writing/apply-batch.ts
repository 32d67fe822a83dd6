import { type Connection, isUnavailable, sqlStateOf } from '@andon/database';
import type { Batch, Incoming } from '@andon/stream';
import type { Feed, WriteContext } from '../projections/projection.js';

export type BatchContext = WriteContext & { database: Connection };

/** Invalid data, a missing value, or a size or depth past a limit of Postgres. */
const unstorableStates = /^(22|54|23502)/;

/** Whether the records themselves are at fault, so that trying them again would fail again. */
function isUnstorable(error: unknown): boolean {
  if (isUnavailable(error)) return false;
  const state = sqlStateOf(error);
  return state === undefined || unstorableStates.test(state);
}

/** Halves a failing batch until the record at fault stands alone, and leaves only that one out. */
async function writeStorable(feed: Feed, records: Incoming<unknown>[], context: BatchContext): Promise<void> {
  const { database, log, counters } = context;
  await database.query('savepoint records');
  try {
    await feed.write(records, context);
  } catch (error) {
    if (!isUnstorable(error)) throw error;
    await database.query('rollback to savepoint records');
    if (records.length > 1) {
      const half = Math.floor(records.length / 2);
      await writeStorable(feed, records.slice(0, half), context);
      await writeStorable(feed, records.slice(half), context);
      return;
    }
    const topic = feed.topic.name;
    // The error's message is not logged: Postgres quotes the value that it refuses.
    const cause = sqlStateOf(error) ?? (error as Error).name;
    const place = { topic, partition: records[0]?.partition, offset: records[0]?.offset };
    log.error({ ...place, cause }, 'A record cannot be stored and was left out');
    counters.skipped.inc({ topic });
  }
}

/**
 * Writes a batch and its offset, inside the caller's transaction. The offset's row is locked first, and whatever
 * another copy or a replay has written in the meantime is passed over, so that no record is applied twice.
 */
export async function applyBatch(
  feed: Feed,
  { partition, records, fromOffset, nextOffset }: Batch<unknown> & { fromOffset: number },
  context: BatchContext,
): Promise<void> {
  const { database, counters } = context;
  const topic = feed.topic.name;
  const [stored] = await database.query<{ next_offset: number }>(
    `insert into projection_offsets as stored values ($1, $2, 0)
     on conflict (topic, partition) do update set next_offset = stored.next_offset returning next_offset`,
    [topic, partition],
  );
  const storedOffset = stored?.next_offset ?? 0;
  if (storedOffset < fromOffset) {
    throw new Error(`Postgres holds ${topic}/${partition} up to offset ${storedOffset}, not ${fromOffset}.`);
  }
  const overtaken = storedOffset > fromOffset;
  if (overtaken && storedOffset >= nextOffset) return;
  const unwritten = overtaken ? records.filter(({ offset }) => offset >= storedOffset) : records;
  if (unwritten.length > 0) await writeStorable(feed, unwritten, context);
  await database.query('update projection_offsets set next_offset = $3 where topic = $1 and partition = $2', [
    topic,
    partition,
    nextOffset,
  ]);
  counters.written.inc({ topic }, unwritten.length);
}
