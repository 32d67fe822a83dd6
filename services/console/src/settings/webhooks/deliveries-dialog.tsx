import { Send } from 'lucide-react';
import { labelOf } from '../../format/words.js';
import { Status, type Tone } from '../../ui/badges.js';
import { Dialog } from '../../ui/dialog.js';
import { Empty, Loaded, LoadMore } from '../../ui/states.js';
import { type Column, Table } from '../../ui/table.js';
import { Ago } from '../../ui/time.js';
import { type Delivery, lastAnswerOf, useDeliveries, type Webhook } from './use-webhooks.js';

const tones: Record<string, Tone> = { delivered: 'good', pending: 'warn', cancelled: 'neutral' };

const columns: Column<Delivery>[] = [
  { header: 'Event', cell: ({ event }) => <code>{event}</code> },
  { header: 'State', cell: ({ status }) => <Status tone={tones[status] ?? 'bad'}>{labelOf(status)}</Status> },
  {
    header: 'Last answer',
    kind: 'main',
    cell: (delivery) => (
      <span className="truncate" title={lastAnswerOf(delivery)}>
        {lastAnswerOf(delivery)}
      </span>
    ),
  },
  { header: 'Attempts', kind: 'number', cell: ({ attempt_count }) => attempt_count },
  { header: 'Time', kind: 'number', cell: ({ created_at }) => <Ago time={created_at} /> },
];

export function DeliveriesDialog({ webhook, onClose }: { webhook: Webhook; onClose(): void }) {
  const query = useDeliveries(webhook.id);
  return (
    <Dialog title={`Deliveries to ${webhook.name}`} wide onClose={onClose}>
      <div className="card">
        <Loaded query={query}>
          {(deliveries) =>
            deliveries.length === 0 ? (
              <Empty icon={Send} title="Nothing has been sent yet" />
            ) : (
              <Table label="Deliveries" columns={columns} rows={deliveries} keyOf={({ id }) => id} />
            )
          }
        </Loaded>
        <LoadMore query={query} />
      </div>
    </Dialog>
  );
}
