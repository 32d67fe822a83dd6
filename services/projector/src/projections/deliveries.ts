import type { Delivery } from '@andon/schemas/notifications';
import { topics } from '@andon/schemas/topics';
import type { Incoming } from '@andon/stream';
import { bulkUpsert } from '../writing/bulk.js';
import { keyCell, timeOfRecord } from '../writing/cells.js';
import { feed, lastByKey, type Projection, pruneByTime, withoutTombstones } from './projection.js';

const upsertDeliveries = bulkUpsert<Incoming<Delivery>>('webhook_deliveries', ['key'], {
  key: ['text', ({ key }) => keyCell(key)],
  workspace_id: ['text', ({ value }) => keyCell(value.message.workspace_id)],
  webhook_id: ['text', ({ value }) => keyCell(value.message.recipient)],
  time_ms: ['bigint', ({ value, timestampMs }) => timeOfRecord(value.message.created_ms, timestampMs)],
  status: ['text', ({ value }) => keyCell(value.status)],
  delivery: ['json', ({ value }) => JSON.stringify(value)],
});

export const deliveries: Projection = {
  name: 'deliveries',
  tables: ['webhook_deliveries'],
  feeds: [
    feed(topics.deliveries, (records, { database }) =>
      upsertDeliveries(database, lastByKey(withoutTombstones(records))),
    ),
  ],
  pruners: [pruneByTime('webhook_deliveries')],
};
