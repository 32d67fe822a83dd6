import { formatDuration, minuteMs } from '../format/time.js';
import { useNow } from '../ui/time.js';
import type { Review } from './use-reviews.js';

export function TimeInQueue({ review }: { review: Review }) {
  const now = useNow();
  if (!review.created_at) return '–';
  const until = review.decided_at ? Date.parse(review.decided_at) : now;
  return <span className="nowrap">{formatDuration(until - Date.parse(review.created_at))}</span>;
}

export function TimeLeft({ review }: { review: Review }) {
  const now = useNow();
  if (!review.expires_at) return '–';
  const leftMs = Date.parse(review.expires_at) - now;
  return (
    <span className={leftMs < minuteMs ? 'urgent tone-bad' : 'nowrap'}>{formatDuration(leftMs)} left</span>
  );
}
