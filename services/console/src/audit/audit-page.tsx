import { type AuditEntry, auditEvents } from '@andon/schemas/audit';
import { SearchX } from 'lucide-react';
import { useState } from 'react';
import { useMembers } from '../settings/members/use-members.js';
import { Status, type Tone } from '../ui/badges.js';
import { Button } from '../ui/button.js';
import { FilterSelect } from '../ui/choices.js';
import { fieldChanges } from '../ui/field-changes.js';
import { TextField } from '../ui/fields.js';
import { Page } from '../ui/page.js';
import { Empty, Loaded, LoadMore } from '../ui/states.js';
import { type Column, Table } from '../ui/table.js';
import { Moment } from '../ui/time.js';
import { useFilters } from '../ui/use-filters.js';
import { ChainStatus } from './chain-status.js';
import { describeEvent } from './describe.js';
import { EntryDialog } from './entry-dialog.js';
import { ExportButtons } from './export-buttons.js';
import { useAuditEntries } from './use-audit.js';

const eventOptions = auditEvents.map((id) => ({ id, label: describeEvent(id) }));

function toneOf(event: string): Tone {
  if (/engaged|rejected|failed/.test(event)) return 'bad';
  if (/released|approved|succeeded/.test(event)) return 'good';
  return event.startsWith('policy.') ? 'info' : 'neutral';
}

function summaryOf({ data: { before, after, reason } }: AuditEntry): string {
  if (typeof reason === 'string') return reason;
  if (!before || !after) return '';
  return fieldChanges(before, after)
    .map((change) => `${change.path}: ${change.before ?? 'none'} → ${change.after ?? 'none'}`)
    .join(', ');
}

/** The API reads a bare date as UTC, and the page shows times in the browser's zone. */
function boundOf(date: string, time: string): string | undefined {
  const ms = Date.parse(`${date}T${time}`);
  return ms > 0 && date.length === 10 ? new Date(ms).toISOString() : undefined;
}

export function AuditPage() {
  const { filters, setFilters, clearFilters } = useFilters(['event', 'actor', 'from', 'to']);
  const period = { from: boundOf(filters.from, '00:00:00'), to: boundOf(filters.to, '23:59:59.999') };
  const query = useAuditEntries({ ...filters, ...period });
  const members = useMembers().data ?? [];
  const actors = new Set([
    ...members.map(({ email }) => email),
    ...(query.data ?? []).map(({ actor }) => actor.name),
  ]);
  const [open, setOpen] = useState<AuditEntry>();

  const columns: Column<AuditEntry>[] = [
    {
      header: 'No.',
      kind: 'number',
      optional: true,
      cell: ({ seq }) => <span className="muted">{seq}</span>,
    },
    {
      header: 'Event',
      cell: (entry) => (
        <button type="button" className="row-link" onClick={() => setOpen(entry)}>
          <Status tone={toneOf(entry.event)}>{describeEvent(entry.event)}</Status>
        </button>
      ),
    },
    {
      header: 'Subject',
      kind: 'main',
      cell: (entry) => (
        <span className="truncate">
          {entry.resource.name}{' '}
          {summaryOf(entry) && <span className="muted small">· {summaryOf(entry)}</span>}
        </span>
      ),
    },
    { header: 'Actor', cell: ({ actor }) => actor.name },
    { header: 'Time', kind: 'number', cell: ({ time }) => <Moment time={time} /> },
  ];

  return (
    <Page
      title="Audit log"
      description="Every change and every verdict, in a chain of hashes."
      actions={<ExportButtons period={period} />}
    >
      <ChainStatus />
      <div className="columns narrow">
        <FilterSelect
          label="Event"
          hideLabel={false}
          all="All events"
          options={eventOptions}
          value={filters.event}
          onChange={(event) => setFilters({ event })}
        />
        <FilterSelect
          label="Actor"
          hideLabel={false}
          all="Anyone"
          options={[...actors].map((id) => ({ id, label: id }))}
          value={filters.actor}
          onChange={(actor) => setFilters({ actor })}
        />
        <TextField label="From" type="date" value={filters.from} onChange={(from) => setFilters({ from })} />
        <TextField label="To" type="date" value={filters.to} onChange={(to) => setFilters({ to })} />
      </div>
      <div className="card">
        <Loaded query={query}>
          {(entries) =>
            entries.length === 0 ? (
              <Empty
                icon={SearchX}
                title="No entry matches"
                action={<Button onPress={clearFilters}>Clear filters</Button>}
              />
            ) : (
              <Table label="Audit entries" columns={columns} rows={entries} keyOf={({ seq }) => seq} />
            )
          }
        </Loaded>
        <LoadMore query={query} />
      </div>
      {open && <EntryDialog entry={open} onClose={() => setOpen(undefined)} />}
    </Page>
  );
}
