import { useState } from 'react';
import { Link, useParams } from 'react-router';
import { withQuery } from '../api/request.js';
import { formatCount } from '../format/numbers.js';
import { formatLatency } from '../format/time.js';
import { Notice } from '../ui/notice.js';
import { Card, Facts, Page } from '../ui/page.js';
import { Loaded } from '../ui/states.js';
import { Moment } from '../ui/time.js';
import { ActionsCard } from './actions-card.js';
import { Annotations } from './annotations.js';
import { Evaluations } from './evaluations.js';
import { wasHeld } from './explain.js';
import { Notes } from './notes.js';
import { RemediationCard } from './remediation-card.js';
import { Scores } from './scores.js';
import { SpanContent } from './span-content.js';
import { type Judged, type Trace, tokensOf } from './trace.js';
import { useTrace } from './use-traces.js';
import { Waterfall } from './waterfall.js';
import './traces.css';

function TraceFacts({ trace }: { trace: Trace }) {
  const filterBy = (name: 'project' | 'environment' | 'model' | 'session_id') =>
    trace[name] && (
      <Link className="link" to={withQuery('/traces', { [name]: trace[name] })}>
        {trace[name]}
      </Link>
    );
  return (
    <div className="card padded">
      <Facts
        facts={{
          Received: <Moment time={trace.created_at} />,
          Project: filterBy('project'),
          Environment: filterBy('environment'),
          Model: filterBy('model'),
          Session: filterBy('session_id'),
          Latency: trace.latency_ms !== null && formatLatency(trace.latency_ms),
          Tokens: tokensOf(trace) > 0 && formatCount(tokensOf(trace)),
          Cost: trace.cost?.toPrecision(3),
          'Retries and fallbacks': trace.control_loop_depth,
        }}
      />
    </div>
  );
}

/** Where a reader wants to start: the span that was acted on, or else the last that was judged. */
const firstSelection = ({ actions, policy_evaluations, score_details }: Trace): string | null =>
  (actions[0] ?? policy_evaluations.at(-1) ?? score_details.at(-1))?.span_id ?? null;

function TraceView({ trace }: { trace: Trace }) {
  const [chosen, setChosen] = useState<string | null>();
  const wanted = chosen === undefined ? firstSelection(trace) : chosen;
  const span = trace.spans.find(({ id }) => id === wanted);
  const isSelected = ({ span_id }: Judged) => span_id === wanted;
  const scores = trace.score_details.filter(isSelected);
  const { rejection_reason } = trace.metadata;
  return (
    <>
      <TraceFacts trace={trace} />
      {typeof rejection_reason === 'string' && (
        <Notice tone="warn" title="Rejected in review">
          {rejection_reason}
          {!trace.actions.some((action) => action.status === 'rejected' && wasHeld(action)) &&
            ' (The response was not held, so this did not stop it.)'}
        </Notice>
      )}
      <div className="with-aside">
        <div className="stack">
          <RemediationCard trace={trace} />
          <Waterfall trace={trace} selected={span?.id ?? null} onSelect={setChosen} />
          <SpanContent trace={trace} span={span} scores={scores} />
          <Evaluations
            evaluations={trace.policy_evaluations.filter(
              (evaluation) => wanted === null || isSelected(evaluation),
            )}
            spans={span ? [] : trace.spans}
          />
        </div>
        <div className="stack">
          <ActionsCard actions={trace.actions} />
          <Scores supplied={(span ?? trace).scores} details={scores} />
          <Annotations trace={trace} />
          {trace.notes.length > 0 && (
            <Card title="Notes">
              <Notes notes={trace.notes} />
            </Card>
          )}
        </div>
      </div>
    </>
  );
}

export function TracePage() {
  const { id = '' } = useParams();
  const query = useTrace(id);
  return (
    <Page title={query.data?.name ?? 'Trace'} description={<code>{id}</code>} back={['Traces', '/traces']}>
      <Loaded query={query}>{(trace) => <TraceView key={id} trace={trace} />}</Loaded>
    </Page>
  );
}
