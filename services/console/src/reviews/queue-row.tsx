import { Clock } from 'lucide-react';
import { useEffect, useRef } from 'react';
import { Link } from 'react-router';
import { TimeInQueue, TimeLeft } from './clocks.js';
import { ReviewBadges } from './review-badges.js';
import type { Review } from './use-reviews.js';

const previewLength = 200;

function previewOf({ operation, output, input, trace_id }: Review): string {
  const text = operation ? `${operation.name} ${JSON.stringify(operation.arguments) ?? ''}` : input || output;
  return (text || trace_id).slice(0, previewLength);
}

export function QueueRow({ review, to, isOpen }: { review: Review; to: string; isOpen: boolean }) {
  const row = useRef<HTMLLIElement>(null);
  useEffect(() => {
    if (isOpen) row.current?.scrollIntoView({ block: 'nearest' });
  }, [isOpen]);
  return (
    <li ref={row}>
      <Link className="queue-row" to={to} aria-current={isOpen || undefined}>
        <span className="row spread">
          <strong className="truncate">{review.policy_name}</strong>
          <span className="row muted small waited">
            <Clock />
            <TimeInQueue review={review} />
          </span>
        </span>
        <span className="truncate muted">{previewOf(review)}</span>
        <span className="row wrap">
          <ReviewBadges review={review} />
          <span className="muted small time-left">
            <TimeLeft review={review} />
          </span>
        </span>
      </Link>
    </li>
  );
}
