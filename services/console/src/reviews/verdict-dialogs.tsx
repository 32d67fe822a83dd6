import { useState } from 'react';
import { jsonProblem, prettyJson } from '../format/json.js';
import { wasHeld } from '../traces/explain.js';
import { type ChangeState, FormDialog } from '../ui/dialog.js';
import { TextField } from '../ui/fields.js';
import { TextBlock } from '../ui/text-block.js';
import { Outcome } from './outcome.js';
import type { Review, Verdict } from './use-reviews.js';

interface Props {
  review: Review;
  change: ChangeState;
  onDecide(verdict: Verdict): void;
  onClose(): void;
}

export function RejectDialog({ review, onDecide, ...dialog }: Props) {
  const [reason, setReason] = useState('');
  const submit = () => onDecide({ verdict: 'reject', reason });
  return (
    <FormDialog title="Reject" submitLabel="Reject" variant="danger" onSubmit={submit} {...dialog}>
      <TextField
        label="Reason"
        name="reason"
        hint="Kept with the trace."
        autoFocus
        isRequired
        value={reason}
        onChange={setReason}
      />
      {wasHeld(review) ? (
        <TextBlock label="Replacement text">{review.text}</TextBlock>
      ) : (
        <Outcome review={review} />
      )}
    </FormDialog>
  );
}

export function EditDialog({ review, onDecide, ...dialog }: Props) {
  const isOperation = review.boundary === 'operation';
  const [text, setText] = useState(
    isOperation ? prettyJson(review.operation?.arguments) : (review.output ?? ''),
  );
  const submit = () =>
    onDecide({ verdict: 'approve', ...(isOperation ? { arguments: JSON.parse(text) } : { output: text }) });
  return (
    <FormDialog
      title="Edit and approve"
      submitLabel="Approve with edit"
      variant="good"
      wide
      onSubmit={submit}
      {...dialog}
    >
      {!isOperation && <TextBlock label="Original input">{review.input}</TextBlock>}
      <TextField
        label={isOperation ? 'Arguments' : 'Output'}
        hint="Ctrl+Enter approves."
        rows={8}
        mono={isOperation}
        validate={isOperation ? jsonProblem : undefined}
        autoFocus
        isRequired
        value={text}
        onChange={setText}
      />
    </FormDialog>
  );
}
