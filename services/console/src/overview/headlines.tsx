import { ArrowUpRight } from 'lucide-react';
import { Link } from 'react-router';
import { counted, formatCount, formatShare } from '../format/numbers.js';
import { formatDuration } from '../format/time.js';
import type { PanelProps } from './panel.js';

function Headline({ label, value, note, to }: Record<'label' | 'value' | 'note' | 'to', string>) {
  return (
    <Link className="headline" to={to}>
      <span className="row spread muted small">
        {label}
        <ArrowUpRight />
      </span>
      <strong>{value}</strong>
      <span className="muted small">{note}</span>
    </Link>
  );
}

export function Headlines({ overview: { totals, queue }, tracesLink }: PanelProps) {
  return (
    <div className="card headlines">
      <Headline
        label="Traces"
        value={formatCount(totals.traces)}
        note={counted(totals.spans, 'span')}
        to={tracesLink()}
      />
      <Headline
        label="Failed"
        value={formatCount(totals.errors)}
        note={`${formatShare(totals.errors, totals.traces)} of traces`}
        to={tracesLink({ error: true })}
      />
      <Headline
        label="Firings"
        value={formatCount(totals.firings)}
        note={`${formatCount(totals.by_effect.applied)} on a held response`}
        to={tracesLink({ fired: true })}
      />
      <Headline
        label="Retry-cap hits"
        value={formatCount(totals.retry_cap_hits)}
        note="Sent to review"
        to={tracesLink({ escalation_reason: 'retry_threshold_exceeded' })}
      />
      <Headline
        label="Oldest in queue"
        value={queue.oldest_age_ms === null ? '–' : formatDuration(queue.oldest_age_ms)}
        note={`${formatCount(queue.pending)} awaiting review`}
        to="/reviews"
      />
    </div>
  );
}
