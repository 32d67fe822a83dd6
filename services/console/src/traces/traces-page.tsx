import { ListTree, RotateCw, SearchX } from 'lucide-react';
import { Link } from 'react-router';
import { formatCount } from '../format/numbers.js';
import { formatLatency } from '../format/time.js';
import { ActionBadge, Badge } from '../ui/badges.js';
import { Button, LinkButton } from '../ui/button.js';
import { Page } from '../ui/page.js';
import { Empty, Loaded, LoadMore } from '../ui/states.js';
import { type Column, Table } from '../ui/table.js';
import { Ago } from '../ui/time.js';
import { type ListedTrace, tokensOf, tracePath } from './trace.js';
import { TraceFilters, useTraceFilters } from './trace-filters.js';
import { useTraces } from './use-traces.js';
import './traces.css';

const columns: Column<ListedTrace>[] = [
  {
    header: 'Input and output',
    kind: 'main',
    cell: ({ id, name, input_preview, output_preview }) => (
      <>
        <Link className="row-link truncate" to={tracePath(id)}>
          {input_preview || name || id}
        </Link>
        <span className="truncate muted small">{output_preview || 'No output'}</span>
      </>
    ),
  },
  {
    header: 'Errors and firings',
    cell: ({ error_type, action_types, applied_action_types }) => (
      <span className="row outcome-cell">
        {error_type && <Badge>{error_type}</Badge>}
        {action_types.map((type) => (
          <ActionBadge key={type} type={type} isApplied={applied_action_types.includes(type)} />
        ))}
      </span>
    ),
  },
  {
    header: 'Source',
    optional: true,
    cell: ({ project, environment, model }) => (
      <div className="small source-cell">
        <span className="truncate">{project}</span>
        <span className="truncate muted">{[environment, model].filter(Boolean).join(' · ')}</span>
      </div>
    ),
  },
  {
    header: 'Latency',
    kind: 'number',
    optional: true,
    cell: ({ latency_ms }) => (latency_ms === null ? '–' : formatLatency(latency_ms)),
  },
  {
    header: 'Tokens',
    kind: 'number',
    optional: true,
    cell: (trace) => (tokensOf(trace) ? formatCount(tokensOf(trace)) : '–'),
  },
  { header: 'Received', kind: 'number', cell: ({ created_at }) => <Ago time={created_at} /> },
];

export function TracesPage() {
  const state = useTraceFilters();
  const query = useTraces(state.filters);
  const nothing = state.isFiltered ? (
    <Empty
      icon={SearchX}
      title="No trace matches"
      action={<Button onPress={state.clearFilters}>Clear filters</Button>}
    />
  ) : (
    <Empty icon={ListTree} title="No traces yet" action={<LinkButton to="/">How to send one</LinkButton>} />
  );
  const refresh = (
    <Button icon={RotateCw} isPending={query.isRefetching} onPress={() => query.refetch()}>
      Refresh
    </Button>
  );
  return (
    <Page title="Traces" description="Every call that Andon has seen, newest first." actions={refresh}>
      <TraceFilters {...state} />
      <div className="card">
        <Loaded query={query}>
          {(traces) =>
            traces.length === 0 ? (
              nothing
            ) : (
              <Table label="Traces" columns={columns} rows={traces} keyOf={({ id }) => id} />
            )
          }
        </Loaded>
        <LoadMore query={query} />
      </div>
    </Page>
  );
}
