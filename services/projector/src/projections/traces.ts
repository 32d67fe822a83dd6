import { topics } from '@andon/schemas/topics';
import { writeParts } from '../traces/write-parts.js';
import { writeScores } from '../traces/write-scores.js';
import { addToCounts, scoreTally, talliedColumns, traceTally } from '../writing/tallies.js';
import {
  deleteExpired,
  feed,
  type Projection,
  pruneCounted,
  pruneEmptyCounts,
  pruner,
  withoutTombstones,
} from './projection.js';

const pruneTraces = pruner(
  `with expired as (${deleteExpired('traces')} returning id, ${talliedColumns(traceTally)}),
   tallied as (${addToCounts(traceTally, 'expired', '-1')}),
   their_spans as (
     delete from spans using expired where spans.workspace_id = expired.workspace_id and trace_id = expired.id
   )
   select 1 from expired`,
);

/** The two topics write different tables, so it does not matter which is ahead. */
export const traces: Projection = {
  name: 'traces',
  tables: ['traces', 'spans', 'trace_counts', 'scores', 'score_counts'],
  feeds: [
    feed(topics.traces, (records, { database }) => writeParts(database, withoutTombstones(records))),
    feed(topics.scores, (records, { database }) => writeScores(database, withoutTombstones(records))),
  ],
  pruners: [pruneTraces, pruneEmptyCounts(traceTally), ...pruneCounted('scores', scoreTally)],
};
