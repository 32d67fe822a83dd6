import { type Query, withQuery } from '../api/request.js';
import { Radios } from '../ui/choices.js';
import { Page } from '../ui/page.js';
import { Loaded } from '../ui/states.js';
import { useFilters } from '../ui/use-filters.js';
import { FirstTrace } from './first-trace.js';
import { Headlines } from './headlines.js';
import { PipelineCard } from './pipeline-card.js';
import { PlaceFilters } from './place-filters.js';
import { PoliciesCard } from './policies-card.js';
import { ScoresCard } from './scores-card.js';
import { FiringsCard, TrafficCard } from './timelines.js';
import { isRange, type Overview, ranges, type Slice, useOverview } from './use-overview.js';
import './overview.css';

const rangeOptions = Object.keys(ranges).map((id) => ({ id, label: id }));

function Dashboard({ overview, slice }: { overview: Overview; slice: Slice }) {
  const tracesLink = (filters?: Query) =>
    withQuery('/traces', { from: overview.from, to: overview.to, ...slice, ...filters });
  const panel = { overview, tracesLink };
  return (
    <>
      <Headlines {...panel} />
      <div className="columns overview-pair">
        <TrafficCard {...panel} />
        <FiringsCard {...panel} />
      </div>
      <div className="with-aside overview-stretch">
        <PoliciesCard {...panel} />
        <PipelineCard {...panel} />
      </div>
      <ScoresCard {...panel} />
    </>
  );
}

export function OverviewPage() {
  const { filters, setFilters } = useFilters(['range', 'project', 'environment']);
  const { range: chosen, ...slice } = filters;
  const range = isRange(chosen) ? chosen : '24h';
  const query = useOverview(range, slice);
  const controls = query.data?.has_traces && (
    <>
      <PlaceFilters places={query.data} value={slice} onChange={setFilters} />
      <Radios
        label="Period"
        hideLabel
        look="segments"
        options={rangeOptions}
        value={range}
        onChange={(range) => setFilters({ range })}
      />
    </>
  );
  return (
    <Page
      title="Overview"
      description="What your applications sent, and what policies did about it."
      actions={controls}
    >
      <Loaded query={query}>
        {(overview) =>
          overview.has_traces ? <Dashboard overview={overview} slice={slice} /> : <FirstTrace />
        }
      </Loaded>
    </Page>
  );
}
