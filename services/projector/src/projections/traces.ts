import { topics } from '@andon/schemas/topics';
import { writeParts } from '../traces/write-parts.js';
import { writeScores } from '../traces/write-scores.js';
import { feed, type Projection, type Pruner, pruneByTime, withoutTombstones } from './projection.js';

const pruneTraces: Pruner = async (database, cutoffMs, limit) => {
  const deleted = await database.query(
    `with expired as (
       delete from traces where ctid = any (array(
         select ctid from traces where time_ms < $1 order by time_ms limit $2 for update skip locked
       )) returning workspace_id, id
     ), their_spans as (
       delete from spans using expired where spans.workspace_id = expired.workspace_id and trace_id = expired.id
     )
     select 1 from expired`,
    [cutoffMs, limit],
  );
  return deleted.length;
};

/** The two topics write different tables, so it does not matter which is ahead. */
export const traces: Projection = {
  name: 'traces',
  tables: ['traces', 'spans', 'scores'],
  feeds: [
    feed(topics.traces, (records, { database }) => writeParts(database, withoutTombstones(records))),
    feed(topics.scores, (records, { database }) => writeScores(database, withoutTombstones(records))),
  ],
  pruners: [pruneTraces, pruneByTime('scores')],
};
