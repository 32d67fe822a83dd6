import { ArrowRight } from 'lucide-react';
import { Link } from 'react-router';
import { counted, formatCompact, formatCount, formatShare } from '../../format/numbers.js';
import { tracePath } from '../../traces/trace.js';
import { ActionBadge } from '../../ui/badges.js';
import type { Backtest, Counts, Sample } from './use-backtest.js';

export function Tally({ result: { evaluated, unscored }, counts }: { result: Backtest; counts: Counts }) {
  const { matched, would_fire, approved, rejected } = counts;
  const ruled = approved + rejected;
  return (
    <>
      <dl className="tally">
        {Object.entries({ 'In scope': evaluated, Matched: matched, 'Would fire': would_fire }).map(
          ([name, count]) => (
            <div key={name}>
              <dt className="field-hint">{name}</dt>
              <dd>{formatCount(count)}</dd>
            </div>
          ),
        )}
      </dl>
      <ul className="stack tight small">
        <li>
          <strong>False alarms:</strong>{' '}
          {ruled === 0
            ? 'unknown, since reviewers ruled on none of the matches.'
            : `about ${formatShare(approved, ruled)}. Reviewers approved ${formatCount(approved)} of the ${counted(ruled, 'match', 'matches')} that they saw.`}
        </li>
        {unscored > 0 && (
          <li>
            <strong>Unscored:</strong> {counted(unscored, 'trace')} lacked a score that the trigger needs.
          </li>
        )}
      </ul>
    </>
  );
}

/** They open in a new tab, which leaves the unsaved draft where it is. */
function Samples({ samples }: { samples: Sample[] }) {
  return (
    <ul className="samples">
      {samples.map(({ trace_id, preview }) => (
        <li key={trace_id}>
          <Link className="link truncate small" to={tracePath(trace_id)} target="_blank">
            {preview || trace_id}
          </Link>
        </li>
      ))}
    </ul>
  );
}

export function Consequences({ result: { flips, reviews, superseded, samples } }: { result: Backtest }) {
  return (
    <>
      <p className="small">
        <strong>Reviews:</strong>{' '}
        {reviews.count === 0
          ? 'none.'
          : `${formatCount(reviews.count)}, or ${reviews.per_hour < 0.1 ? 'under 0.1' : formatCompact(reviews.per_hour)} an hour.`}
        {superseded > 0 && ` Another policy would win on ${counted(superseded, 'trace')}.`}
      </p>
      <div className="stack tight">
        <h3>Against the live policies</h3>
        {flips.length === 0 && <p className="muted small">No verdict would change.</p>}
        {flips.map((flip) => (
          <details key={`${flip.from} ${flip.to}`}>
            <summary>
              <span className="flip">
                <ActionBadge type={flip.from} />
                <ArrowRight aria-label="becomes" />
                <ActionBadge type={flip.to} />
                {counted(flip.traces, 'trace')}
              </span>
            </summary>
            <Samples samples={flip.samples} />
          </details>
        ))}
        {samples.length > 0 && (
          <details>
            <summary>The newest matches</summary>
            <Samples samples={samples} />
          </details>
        )}
      </div>
    </>
  );
}
