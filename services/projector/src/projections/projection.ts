import type { Queryable } from '@andon/database';
import type { Topic } from '@andon/schemas/topics';
import type { Logger } from '@andon/service';
import type { Incoming } from '@andon/stream';
import type { Counters } from '../counters.js';
import { counted, type Tally } from '../writing/tallies.js';

export interface WriteContext {
  /** Inside the batch's transaction. */
  database: Queryable;
  log: Logger;
  counters: Counters;
}

export interface Feed<Value = unknown> {
  topic: Topic<Value>;
  /** Must leave the same rows however a partition's records are split into calls. */
  write(records: Incoming<Value | null>[], context: WriteContext): Promise<void>;
}

/** Deletes at most `limit` things from before `cutoffMs` and says how many. */
export type Pruner = (database: Queryable, cutoffMs: number, limit: number) => Promise<number>;

/** Tables that are built, and rebuilt, together. No two projections share a table or a topic. */
export interface Projection {
  name: string;
  tables: string[];
  feeds: Feed[];
  pruners: Pruner[];
}

export const feed = <Value>(topic: Topic<Value>, write: Feed<Value>['write']): Feed => ({ topic, write });

export const withoutTombstones = <Value>(records: Incoming<Value | null>[]): Incoming<Value>[] =>
  records.filter((record): record is Incoming<Value> => record.value !== null);

/** What compaction would leave of these records. */
export const lastByKey = <Value>(records: Incoming<Value>[]): Incoming<Value>[] => [
  ...new Map(records.map((record) => [record.key, record])).values(),
];

export const deleteExpired = (table: string, condition = 'true'): string =>
  `delete from ${table} where ctid = any (array(
     select ctid from ${table} where time_ms < $1 and ${condition} order by time_ms limit $2 for update skip locked
   ))`;

/** `sql` takes the cut-off and the limit, and returns a row for each thing deleted. */
export const pruner =
  (sql: string): Pruner =>
  async (database, cutoffMs, limit) =>
    (await database.query(sql, [cutoffMs, limit])).length;

export const pruneByTime = (table: string): Pruner => pruner(`${deleteExpired(table)} returning 1`);

export const pruneEmptyCounts = ({ table }: Tally): Pruner =>
  pruner(`${deleteExpired(table, 'count = 0')} returning 1`);

export const pruneCounted = (table: string, tally: Tally): Pruner[] => [
  pruner(`${counted(tally, deleteExpired(table), '-1')} select 1 from changed`),
  pruneEmptyCounts(tally),
];
