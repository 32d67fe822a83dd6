import { ReviewerEdit } from '../reviews/proposal.js';
import { useReview } from '../reviews/use-reviews.js';
import { TextDiff } from '../ui/diff.js';
import { Card } from '../ui/page.js';
import { wasHeld } from './explain.js';
import { remediationOf } from './remediation.js';
import type { Trace } from './trace.js';

function EditCard({ reviewId }: { reviewId: string }) {
  const review = useReview(reviewId).data;
  if (!review?.edit) return null;
  return (
    <Card title="Reviewer’s edit" description={review.reviewer?.name}>
      <ReviewerEdit review={review} />
    </Card>
  );
}

export function RemediationCard({ trace }: { trace: Trace }) {
  const remediation = remediationOf(trace);
  return (
    <>
      {remediation && (
        <Card
          title="Before and after"
          description={
            !trace.actions.some(wasHeld) &&
            'The first answer was not held. The second call came after it had left.'
          }
        >
          <TextDiff
            before={remediation.before}
            after={remediation.after}
            labels={['First answer', remediation.afterLabel]}
          />
        </Card>
      )}
      {trace.actions.map(({ id, status }) => status === 'approved' && <EditCard key={id} reviewId={id} />)}
    </>
  );
}
