import { ShieldCheck } from 'lucide-react';
import { Link } from 'react-router';
import type { Query } from '../api/request.js';
import { formatCount } from '../format/numbers.js';
import { FiringTrend } from '../policies/firing-trend.js';
import { policyPath, usePolicies } from '../policies/use-policies.js';
import { ActionBadge } from '../ui/badges.js';
import { Card } from '../ui/page.js';
import { Empty } from '../ui/states.js';
import { type Column, Table } from '../ui/table.js';
import type { PanelProps } from './panel.js';
import type { PolicyFirings } from './use-overview.js';

const busiest = 8;

export function PoliciesCard({ overview, tracesLink }: PanelProps) {
  const policies = usePolicies().data;
  const actionOf = (row: PolicyFirings) => policies?.find(({ id }) => id === row.policy_id)?.action.type;

  const count = (header: string, field: 'firings' | 'dry_runs' | 'retry_cap_hits', filters: Query) => ({
    header,
    kind: 'number' as const,
    optional: field !== 'firings',
    cell: (row: PolicyFirings) =>
      row[field] === 0 ? (
        <span className="muted">–</span>
      ) : (
        <Link className="link" to={tracesLink({ policy_id: row.policy_id, ...filters })}>
          {formatCount(row[field])}
        </Link>
      ),
  });

  const columns: Column<PolicyFirings>[] = [
    {
      header: 'Policy',
      kind: 'main',
      cell: (row) => (
        <Link className="row-link" to={policyPath(row.policy_id)}>
          {row.name ?? row.policy_id}
        </Link>
      ),
    },
    { header: 'Action', optional: true, cell: (row) => <ActionBadge type={actionOf(row) ?? 'archived'} /> },
    {
      header: 'Over time',
      optional: true,
      cell: (row) => <FiringTrend firings={row} action={actionOf(row)} />,
    },
    count('Fired', 'firings', { fired: true }),
    count('Dry runs', 'dry_runs', { effect: 'dry_run' }),
    count('At cap', 'retry_cap_hits', { escalation_reason: 'retry_threshold_exceeded' }),
  ];

  const all = (
    <Link className="link small" to="/policies">
      All policies
    </Link>
  );
  return (
    <Card title="Firings by policy" actions={all} flush>
      {overview.policies.length === 0 ? (
        <Empty icon={ShieldCheck} title="No policy fired in this period" />
      ) : (
        <Table
          label="Firings by policy"
          columns={columns}
          rows={overview.policies.slice(0, busiest)}
          keyOf={(row) => row.policy_id}
        />
      )}
    </Card>
  );
}
