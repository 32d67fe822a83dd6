import type { Queryable } from '@andon/database';
import type { Review, ReviewContent } from '@andon/schemas/reviews';
import { topics } from '@andon/schemas/topics';
import type { Incoming } from '@andon/stream';
import { bulkUpsert } from '../writing/bulk.js';
import { keyCell, timeOfRecord } from '../writing/cells.js';
import { feed, lastByKey, type Projection, pruneByTime, withoutTombstones } from './projection.js';

const upsertReviews = bulkUpsert<Incoming<Review>>('reviews', ['workspace_id', 'id'], {
  workspace_id: ['text', ({ value }) => keyCell(value.workspace_id)],
  id: ['text', ({ value }) => keyCell(value.id)],
  trace_id: ['text', ({ value }) => keyCell(value.trace_id)],
  project: ['text', ({ value }) => keyCell(value.project)],
  environment: ['text', ({ value }) => keyCell(value.environment)],
  policy_id: ['text', ({ value }) => keyCell(value.policy_id)],
  queue: ['text', ({ value }) => keyCell(value.queue)],
  escalation_reason: ['text', ({ value }) => keyCell(value.escalation_reason)],
  shadow: ['boolean', ({ value }) => value.mode === 'shadow'],
  status: ['text', ({ value }) => keyCell(value.status)],
  opened_ms: ['bigint', ({ value }) => value.opened_ms],
  body: ['json', ({ value }) => JSON.stringify(value)],
});

const upsertContents = bulkUpsert<Incoming<ReviewContent>>('review_contents', ['workspace_id', 'id'], {
  workspace_id: ['text', ({ value }) => keyCell(value.workspace_id)],
  id: ['text', ({ value }) => keyCell(value.id)],
  time_ms: ['bigint', ({ timestampMs }) => timeOfRecord(null, timestampMs)],
  body: ['json', ({ value }) => JSON.stringify(value)],
});

/** A tombstone says that a decided review has passed the retention period. Workspace ids hold no colon. */
async function deleteReviews(database: Queryable, tombstones: Incoming<unknown>[]): Promise<void> {
  if (tombstones.length === 0) return;
  const keys = tombstones.map(({ key }) => /^([^:]*):?(.*)/s.exec(key) ?? []);
  await database.query(
    'delete from reviews where (workspace_id, id) in (select * from unnest($1::text[], $2::text[]))',
    [1, 2].map((part) => keys.map((key) => keyCell(key[part] ?? ''))),
  );
}

/** Only a review's last state is kept, as in its compacted topic. */
export const reviews: Projection = {
  name: 'reviews',
  tables: ['reviews', 'review_contents'],
  feeds: [
    feed(topics.approvals, async (records, { database }) => {
      const latest = lastByKey(records);
      await upsertReviews(database, withoutTombstones(latest));
      await deleteReviews(
        database,
        latest.filter(({ value }) => value === null),
      );
    }),
    feed(topics.reviewContent, (records, { database }) =>
      upsertContents(database, lastByKey(withoutTombstones(records))),
    ),
  ],
  pruners: [pruneByTime('review_contents')],
};
