import { useId } from 'react';
import { Button } from '../ui/button.js';
import { ChangeForm } from '../ui/dialog.js';
import { TextField } from '../ui/fields.js';
import { useAddNote } from './use-reviews.js';
import { useShortcuts } from './use-shortcuts.js';

interface Props {
  reviewId: string;
  value: string;
  onChange(note: string): void;
}

export function NoteField({ reviewId, value, onChange }: Props) {
  const id = useId();
  const addNote = useAddNote(reviewId);
  useShortcuts({ n: () => document.getElementById(id)?.focus() });
  const submit = () => value.trim() && addNote.mutate(value, { onSuccess: () => onChange('') });
  return (
    <ChangeForm change={addNote} onSubmit={submit}>
      <div className="row">
        <div className="grow">
          <TextField
            id={id}
            label="Note"
            hideLabel
            placeholder="Add a note to the trace"
            autoComplete="off"
            value={value}
            onChange={onChange}
            onKeyDown={(event) => event.key === 'Escape' && event.currentTarget.blur()}
          />
        </div>
        <Button data-shortcut="N" type="submit" isPending={addNote.isPending}>
          Add note
        </Button>
      </div>
    </ChangeForm>
  );
}
