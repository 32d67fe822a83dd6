import { Link } from 'react-router';
import { labelOf } from '../format/words.js';
import { PastTrigger } from '../policies/trigger/past-trigger.js';
import { policyPath } from '../policies/use-policies.js';
import { Badge, type Tone } from '../ui/badges.js';
import { Card } from '../ui/page.js';
import { explainEvaluation } from './explain.js';
import type { Evaluation, Span } from './trace.js';
import { ValuesRead } from './values-read.js';

const tones: Record<string, Tone> = { fired: 'warn', not_matched: 'neutral', error: 'neutral' };
const interest = ({ outcome, matched }: Evaluation) => Number(outcome === 'fired') + Number(matched);

interface Props {
  evaluations: Evaluation[];
  /** Given when the evaluations are of several spans, so that each can name its own. */
  spans: Span[];
}

export function Evaluations({ evaluations, spans }: Props) {
  return (
    <Card title="Policy evaluations" description="Why each policy in scope did or did not fire." flush>
      <ul className="divided">
        {evaluations.length === 0 && <li className="muted">No policy judged this.</li>}
        {evaluations
          .toSorted((a, b) => interest(b) - interest(a))
          .map((evaluation) => {
            const { id, policy_id, policy_name, policy_version, boundary, span_id } = evaluation;
            const outcome = evaluation.outcome ?? 'unknown';
            const span = spans.find((one) => one.id === span_id);
            return (
              <li key={id} className="evaluation">
                <div>
                  <Badge tone={tones[outcome] ?? 'info'}>
                    {outcome === 'error' ? 'Skipped' : labelOf(outcome)}
                  </Badge>
                </div>
                <div>
                  <Link to={policy_id ? policyPath(policy_id) : '/policies'}>
                    <strong>{policy_name}</strong>{' '}
                    <span className="muted small nowrap">
                      {policy_version !== null && `v${policy_version} · `}
                      {span ? `${span.name} ${boundary}` : boundary}
                    </span>
                  </Link>
                  <p className="muted small">{explainEvaluation(evaluation)}</p>
                </div>
                <div>
                  {policy_id && <PastTrigger policyId={policy_id} version={policy_version} />}
                  <ValuesRead values={evaluation.values} />
                </div>
              </li>
            );
          })}
      </ul>
    </Card>
  );
}
