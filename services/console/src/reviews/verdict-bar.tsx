import { Check, Pencil, X } from 'lucide-react';
import { useState } from 'react';
import { Button } from '../ui/button.js';
import { toast, toastError } from '../ui/toasts.js';
import { type Review, useVerdict, type Verdict } from './use-reviews.js';
import { useShortcuts } from './use-shortcuts.js';
import { EditDialog, RejectDialog } from './verdict-dialogs.js';

interface Props {
  review: Review;
  /** A note that was typed but not yet added goes with the verdict. */
  note: string;
  onDecided(): void;
}

export function VerdictBar({ review, note, onDecided }: Props) {
  const [asking, setAsking] = useState<'edit' | 'reject'>();
  const change = useVerdict(review.id);
  const isEditable = review.boundary !== 'input';

  async function decide(verdict: Verdict) {
    if (change.isPending) return;
    await change.mutateAsync({ ...verdict, note }).then(() => {
      toast(verdict.verdict === 'approve' ? 'Approved.' : 'Rejected.');
      // The reviewer may have moved on while the answer was on its way.
      if (location.pathname.endsWith(review.id)) onDecided();
    }, toastError);
  }

  const approve = () => decide({ verdict: 'approve' });
  useShortcuts({ a: approve, e: isEditable && (() => setAsking('edit')), r: () => setAsking('reject') });

  const dialog = { review, change, onDecide: decide, onClose: () => setAsking(undefined) };
  return (
    <>
      <span className="grow muted small key-hints">
        <kbd>J</kbd> next <kbd>K</kbd> previous
      </span>
      <Button data-shortcut="R" icon={X} onPress={() => setAsking('reject')}>
        Reject
      </Button>
      {isEditable && (
        <Button data-shortcut="E" icon={Pencil} onPress={() => setAsking('edit')}>
          Edit
        </Button>
      )}
      <Button
        data-shortcut="A"
        variant="good"
        icon={Check}
        isPending={change.isPending && !asking}
        onPress={approve}
      >
        Approve
      </Button>
      {asking === 'edit' && <EditDialog {...dialog} />}
      {asking === 'reject' && <RejectDialog {...dialog} />}
    </>
  );
}
