import { Link } from 'react-router';
import { formatCount } from '../format/numbers.js';
import { Meter, Status } from '../ui/badges.js';
import { Card } from '../ui/page.js';
import type { PanelProps } from './panel.js';

const stageNames: Record<string, string> = {
  evaluator: 'Scoring',
  policy: 'Deciding',
  hitl: 'Review queue',
  projector: 'Read models',
};

const effects = [
  ['applied', 'On a held response', 'good'],
  ['requested', 'After it had left', 'info'],
  ['shadow', 'In shadow', 'violet'],
  ['dry_run', 'Dry run', 'neutral'],
] as const;

/** A stage that keeps up still has a batch or two in hand. */
const usualLag = 1000;

function Lag({ lag }: { lag: number | null }) {
  if (lag === null) return <Status tone="neutral">Unknown</Status>;
  return (
    <Status tone={lag > usualLag ? 'warn' : 'good'}>
      {lag === 0 ? 'Caught up' : `${formatCount(lag)} behind`}
    </Status>
  );
}

export function PipelineCard({ overview: { pipeline, totals }, tracesLink }: PanelProps) {
  const most = Math.max(1, ...Object.values(totals.by_effect));
  return (
    <div className="stack">
      <Card title="When policies acted">
        <div className="stack tight small">
          {effects.map(([effect, label, tone]) => (
            <Link key={effect} className="effect" to={tracesLink({ effect })}>
              {label}
              <Meter share={totals.by_effect[effect] / most} tone={tone} />
              <strong>{formatCount(totals.by_effect[effect])}</strong>
            </Link>
          ))}
        </div>
      </Card>
      <Card title="Pipeline lag">
        <dl className="stack tight small">
          {pipeline.map(({ stage, lag }) => (
            <div key={stage} className="row spread">
              <dt>{stageNames[stage] ?? stage}</dt>
              <dd>
                <Lag lag={lag} />
              </dd>
            </div>
          ))}
        </dl>
      </Card>
    </div>
  );
}
