import { overlaps } from '@andon/schemas/killswitch';
import type { Policy } from '@andon/schemas/policy';
import { Link } from 'react-router';
import { withQuery } from '../api/request.js';
import { formatCount } from '../format/numbers.js';
import { useKillSwitch } from '../killswitch/use-killswitch.js';
import { type Firings, useRecentFirings } from '../overview/use-overview.js';
import { ActionBadge, Badge, Meter, ModeStatus } from '../ui/badges.js';
import { type Column, Table } from '../ui/table.js';
import { FiringTrend } from './firing-trend.js';
import { TriggerCode } from './trigger/trigger-code.js';
import { policyPath } from './use-policies.js';
import './policies.css';

function Scope({ scope: { project, environment, model, metadata } }: Policy) {
  const details = [environment, model, metadata && 'metadata filter'].filter(Boolean).join(' · ');
  return (
    <div className="small">
      {project ?? 'All projects'}
      <div className="muted">{details || 'All environments'}</div>
    </div>
  );
}

function RecentFirings({ policy, recent }: { policy: Policy; recent?: Firings }) {
  const firings = recent?.policies.find(({ policy_id }) => policy_id === policy.id);
  if (!firings) return <span className="muted">{recent ? 'None' : '–'}</span>;
  const isDry = firings.firings === 0;
  const filters = {
    from: recent?.from,
    policy_id: policy.id,
    ...(isDry ? { effect: 'dry_run' } : { fired: true }),
  };
  return (
    <Link className="row" to={withQuery('/traces', filters)}>
      <FiringTrend firings={firings} action={policy.action.type} />
      <span className="link">
        {isDry ? `${formatCount(firings.dry_runs)} dry` : formatCount(firings.firings)}
      </span>
    </Link>
  );
}

export function PolicyTable({ policies }: { policies: Policy[] }) {
  const recent = useRecentFirings().data;
  const switches = useKillSwitch().data?.switches ?? [];
  const isStopped = ({ mode, scope, archived_at }: Policy) =>
    mode === 'enforce' && !archived_at && switches.some((engaged) => overlaps(engaged.scope, scope));

  const columns: Column<Policy>[] = [
    {
      header: 'Policy',
      kind: 'main',
      cell: ({ id, name, trigger }) => (
        <>
          <Link className="row-link truncate" to={policyPath(id)}>
            {name}
          </Link>
          <TriggerCode source={trigger} oneLine />
        </>
      ),
    },
    { header: 'Action', cell: ({ action }) => <ActionBadge type={action.type} /> },
    {
      header: 'Mode',
      cell: (policy) => (
        <>
          <ModeStatus mode={policy.mode} />
          {isStopped(policy) && (
            <div>
              <Badge tone="bad">Kill-switch</Badge>
            </div>
          )}
        </>
      ),
    },
    { header: 'Scope', optional: true, cell: (policy) => <Scope {...policy} /> },
    {
      header: 'Rollout',
      cell: ({ rollout_pct }) => (
        <span className="rollout-cell">
          <Meter share={rollout_pct / 100} />
          {rollout_pct}%
        </span>
      ),
    },
    {
      header: 'Fired in 24 hours',
      optional: true,
      cell: (policy) => <RecentFirings policy={policy} recent={recent} />,
    },
  ];
  return <Table label="Policies" columns={columns} rows={policies} keyOf={({ id }) => id} />;
}
