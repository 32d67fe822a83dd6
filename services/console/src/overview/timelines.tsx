import { actionTypes } from '@andon/schemas/vocabulary';
import { Link } from 'react-router';
import type { Query } from '../api/request.js';
import { BarChart, type Series } from '../charts/bar-chart.js';
import { formatSpan, timeTicks } from '../charts/ticks.js';
import { formatCount } from '../format/numbers.js';
import { labelOf } from '../format/words.js';
import { actionLooks, Status } from '../ui/badges.js';
import { Card } from '../ui/page.js';
import type { PanelProps } from './panel.js';
import type { Figures } from './use-overview.js';

interface Layer extends Series {
  countOf(figures: Figures): number;
  filters: Query;
}

interface Props extends PanelProps {
  title: string;
  layers: Layer[];
  /** Of a whole bar. */
  filters?: Query;
}

function Timeline({ title, layers, filters, overview, tracesLink }: Props) {
  const bars = overview.buckets.map((bucket) => ({
    title: formatSpan(bucket.from, bucket.to),
    values: layers.map((layer) => layer.countOf(bucket)),
    to: tracesLink({ ...filters, from: bucket.from, to: bucket.to }),
  }));
  const legend = layers.map((layer) => (
    <Link key={layer.label} className="legend" to={tracesLink(layer.filters)}>
      <Status tone={layer.tone}>
        {layer.label} <strong>{formatCount(layer.countOf(overview.totals))}</strong>
      </Status>
    </Link>
  ));
  return (
    <Card title={title}>
      <BarChart
        label={`${title} over time`}
        series={layers}
        bars={bars}
        ticks={timeTicks(overview.from, overview.to)}
      />
      <div className="row wrap legends">{legend}</div>
    </Card>
  );
}

const traffic: Layer[] = [
  {
    label: 'Succeeded',
    tone: 'neutral',
    countOf: ({ traces, errors }) => traces - errors,
    filters: { error: false },
  },
  { label: 'Failed', tone: 'bad', countOf: ({ errors }) => errors, filters: { error: true } },
];

const firings: Layer[] = actionTypes.map((type) => ({
  label: labelOf(type),
  tone: actionLooks[type]?.tone ?? 'neutral',
  countOf: ({ by_action }) => by_action[type],
  filters: { action_type: type },
}));

export const TrafficCard = (panel: PanelProps) => <Timeline title="Traffic" layers={traffic} {...panel} />;

export const FiringsCard = (panel: PanelProps) => (
  <Timeline title="Firings, applied or not" layers={firings} filters={{ fired: true }} {...panel} />
);
