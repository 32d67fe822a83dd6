import { MailCheck } from 'lucide-react';
import { useState } from 'react';
import { optionsOf } from '../../format/words.js';
import { Radios } from '../../ui/choices.js';
import { Card } from '../../ui/page.js';
import { Empty, Loaded, LoadMore } from '../../ui/states.js';
import { type Column, Table } from '../../ui/table.js';
import { Ago } from '../../ui/time.js';
import { DeadLetterDialog } from './dead-letter-dialog.js';
import { type DeadLetter, useDeadLetters } from './use-dead-letters.js';

const statuses = optionsOf(['open', 'resent', 'discarded']);

export function DeadLettersPage() {
  const [status, setStatus] = useState<'open' | 'resent' | 'discarded'>('open');
  const [open, setOpen] = useState<DeadLetter>();
  const query = useDeadLetters(status);

  const columns: Column<DeadLetter>[] = [
    {
      header: 'Reason',
      kind: 'main',
      cell: (letter) => (
        <button type="button" className="row-link truncate" onClick={() => setOpen(letter)}>
          {letter.reason}
        </button>
      ),
    },
    { header: 'Service', cell: ({ service }) => service },
    { header: 'Topic', optional: true, cell: ({ topic }) => <code>{topic}</code> },
    { header: 'Time', kind: 'number', cell: ({ time }) => <Ago time={time} /> },
  ];

  return (
    <Card
      title="Dead letters"
      description="Records that a service could not process, and set aside so that the rest could flow."
      actions={
        <Radios
          label="State"
          hideLabel
          look="segments"
          options={statuses}
          value={status}
          onChange={setStatus}
        />
      }
      flush
    >
      <Loaded query={query}>
        {(letters) =>
          letters.length === 0 ? (
            <Empty icon={MailCheck} title={`No ${status} dead letters`} />
          ) : (
            <Table label="Dead letters" columns={columns} rows={letters} keyOf={({ id }) => id} />
          )
        }
      </Loaded>
      <LoadMore query={query} />
      {open && <DeadLetterDialog letter={open} onClose={() => setOpen(undefined)} />}
    </Card>
  );
}
