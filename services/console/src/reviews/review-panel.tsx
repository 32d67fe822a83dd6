import { ChevronLeft } from 'lucide-react';
import { useState } from 'react';
import { Link } from 'react-router';
import { policyPath } from '../policies/use-policies.js';
import { useSession } from '../session/use-session.js';
import { Notes } from '../traces/notes.js';
import { tracePath } from '../traces/trace.js';
import { Facts } from '../ui/page.js';
import { Loaded } from '../ui/states.js';
import { TimeInQueue, TimeLeft } from './clocks.js';
import { NoteField } from './note-field.js';
import { Outcome } from './outcome.js';
import { Proposal } from './proposal.js';
import { ReviewBadges } from './review-badges.js';
import { isPending, type Review, useReview } from './use-reviews.js';
import { VerdictBar } from './verdict-bar.js';
import { WhyEscalated } from './why-escalated.js';

interface Props {
  id: string;
  listed?: Review;
  backTo: string;
  onDecided(): void;
}

function Heading({ review }: { review: Review }) {
  const { policy_id, policy_name, project, environment, trace_id } = review;
  return (
    <>
      <div className="row wrap">
        <h2>{policy_id ? <Link to={policyPath(policy_id)}>{policy_name}</Link> : policy_name}</h2>
        <ReviewBadges review={review} />
      </div>
      <Facts
        facts={{
          'Time in queue': <TimeInQueue review={review} />,
          Deadline: isPending(review) && <TimeLeft review={review} />,
          Project: project,
          Environment: environment,
          Trace: (
            <Link className="link" to={tracePath(trace_id)}>
              <code>{trace_id.slice(0, 13)}</code>
            </Link>
          ),
        }}
      />
    </>
  );
}

export function ReviewPanel({ id, listed, backTo, onDecided }: Props) {
  const { mayChange } = useSession();
  const [note, setNote] = useState('');
  const related = listed?.related ?? [];
  return (
    <section className="card review" aria-label="Review">
      <Link className="back" to={backTo}>
        <ChevronLeft />
        Back to the queue
      </Link>
      <Loaded query={useReview(id, listed)}>
        {(review) => (
          <>
            <div className="stack review-body">
              <Heading review={review} />
              <Outcome review={review} />
              <Proposal review={review} />
              <WhyEscalated review={review} />
              {related.length > 0 && (
                <p className="muted small">
                  Also pending on this trace: {related.map(({ policy_name }) => policy_name).join(', ')}.
                </p>
              )}
              <Notes notes={review.notes} />
              {mayChange && <NoteField reviewId={id} value={note} onChange={setNote} />}
            </div>
            {isPending(review) && (
              <footer className="verdict-bar">
                {mayChange ? (
                  <VerdictBar review={review} note={note} onDecided={onDecided} />
                ) : (
                  <span className="muted">Only an owner can approve or reject.</span>
                )}
              </footer>
            )}
          </>
        )}
      </Loaded>
    </section>
  );
}
