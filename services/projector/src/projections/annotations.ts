import type { Annotation } from '@andon/schemas/annotations';
import { topics } from '@andon/schemas/topics';
import type { Incoming } from '@andon/stream';
import { bulkInsert } from '../writing/bulk.js';
import { keyCell, timeOfRecord } from '../writing/cells.js';
import { feed, type Projection, pruneByTime, withoutTombstones } from './projection.js';

const insertAnnotations = bulkInsert<Incoming<Annotation>>(
  'annotations',
  {
    workspace_id: ['text', ({ value }) => keyCell(value.workspace_id)],
    trace_id: ['text', ({ value }) => keyCell(value.trace_id)],
    id: ['text', ({ value }) => keyCell(value.id)],
    time_ms: ['bigint', ({ value, timestampMs }) => timeOfRecord(value.time_ms, timestampMs)],
    pending: ['boolean', ({ value }) => value.status === 'pending'],
    body: ['json', ({ value }) => JSON.stringify(value)],
  },
  `on conflict (workspace_id, trace_id, id)
   do update set pending = excluded.pending, body = excluded.body where annotations.pending`,
);

/** Two gateways may both run an eval. The first result stands. */
function settled(records: Incoming<Annotation>[]): Incoming<Annotation>[] {
  const byId = new Map<string, Incoming<Annotation>>();
  for (const record of records) {
    const { id } = record.value;
    if ((byId.get(id)?.value.status ?? 'pending') === 'pending') byId.set(id, record);
  }
  return [...byId.values()];
}

export const annotations: Projection = {
  name: 'annotations',
  tables: ['annotations'],
  feeds: [
    feed(topics.annotations, (records, { database }) =>
      insertAnnotations(database, settled(withoutTombstones(records))),
    ),
  ],
  pruners: [pruneByTime('annotations')],
};
