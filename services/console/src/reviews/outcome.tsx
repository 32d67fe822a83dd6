import { labelOf } from '../format/words.js';
import { Notice } from '../ui/notice.js';
import { Ago } from '../ui/time.js';
import { isPending, type Review } from './use-reviews.js';

/** What a verdict will change, or what came of the review. */
export function Outcome({ review }: { review: Review }) {
  const { status, mode, decided_by, reviewer, reason, edit } = review;
  if (!isPending(review)) {
    const verdict = `${labelOf(status)}${edit ? ' with an edit' : ''}`;
    return (
      <Notice
        tone={status === 'approved' ? 'good' : 'warn'}
        title={reviewer?.type === 'member' ? `${verdict} by ${reviewer.name}` : verdict}
      >
        <Ago time={review.decided_at} />
        {reason && `: ${reason}`}
      </Notice>
    );
  }
  if (mode === 'shadow')
    return <Notice tone="info">A shadow review holds nothing. Your verdict is only recorded.</Notice>;
  if (decided_by === 'stream') {
    return (
      <Notice tone="info">
        This was already sent. Your verdict cannot stop it, and goes to downstream consumers.
      </Notice>
    );
  }
  return <Notice tone="warn">The application is holding this until you decide.</Notice>;
}
