import { storableKey, storableText } from '@andon/database';
import type { DeadLetter } from '@andon/schemas/dead-letters';
import { topics } from '@andon/schemas/topics';
import type { Incoming } from '@andon/stream';
import { bulkUpsert } from '../writing/bulk.js';
import { bytesCell, keyCell, timeOfRecord } from '../writing/cells.js';
import { feed, lastByKey, type Projection, pruneByTime, withoutTombstones } from './projection.js';

const upsertDeadLetters = bulkUpsert<Incoming<DeadLetter>>('dead_letters', ['key'], {
  key: ['text', ({ key }) => keyCell(key)],
  id: ['text', ({ value }) => keyCell(value.id)],
  workspace_id: ['text', ({ value }) => keyCell(value.workspace_id)],
  topic: ['text', ({ value }) => keyCell(value.topic)],
  partition: ['integer', ({ value }) => value.partition],
  record_offset: ['bigint', ({ value }) => value.offset],
  service: ['text', ({ value }) => keyCell(value.service)],
  time_ms: ['bigint', ({ value, timestampMs }) => timeOfRecord(value.time_ms, timestampMs)],
  reason: ['text', ({ value }) => storableText(value.reason)],
  status: ['text', ({ value }) => keyCell(value.status)],
  record_key: ['bytea', ({ value }) => bytesCell(value.key)],
  record_value: ['bytea', ({ value }) => bytesCell(value.value)],
});

export const deadLetters: Projection = {
  name: 'dead-letters',
  tables: ['dead_letters'],
  feeds: [
    feed(topics.deadLetters, async (records, { database }) => {
      const latest = lastByKey(records);
      await upsertDeadLetters(database, withoutTombstones(latest));
      const removed = latest.filter(({ value }) => value === null).map(({ key }) => storableKey(key));
      if (removed.length > 0)
        await database.query('delete from dead_letters where key = any ($1)', [removed]);
    }),
  ],
  pruners: [pruneByTime('dead_letters')],
};
