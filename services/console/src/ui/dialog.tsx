import { X } from 'lucide-react';
import { type ReactNode, useMemo } from 'react';
import * as Aria from 'react-aria-components';
import { fieldErrorsOf } from '../api/request.js';
import { Button } from './button.js';
import { Notice } from './notice.js';

interface DialogProps {
  title: string;
  onClose(): void;
  wide?: boolean;
  children: ReactNode;
}

/** Open for as long as it is rendered. A stray click outside does not close it, and so loses nothing. */
export function Dialog({ title, onClose, wide, children }: DialogProps) {
  return (
    <Aria.ModalOverlay isOpen onOpenChange={onClose} className="overlay">
      <Aria.Modal className={wide ? 'modal wide' : 'modal'}>
        <Aria.Dialog className="dialog">
          <div className="row spread">
            <Aria.Heading slot="title">{title}</Aria.Heading>
            <Button variant="quiet" icon={X} aria-label="Close" onPress={onClose} />
          </div>
          {children}
        </Aria.Dialog>
      </Aria.Modal>
    </Aria.ModalOverlay>
  );
}

export interface ChangeState {
  isPending: boolean;
  error: Error | null;
}

interface FormProps {
  change: ChangeState;
  onSubmit(): void;
  children: ReactNode;
}

/** Shows the server's refusal at each field that it names, and whole, since not every field is on the form. */
export function ChangeForm({ change, onSubmit, children }: FormProps) {
  const errors = useMemo(() => fieldErrorsOf(change.error), [change.error]);
  return (
    <Aria.Form
      className="stack"
      validationErrors={errors}
      onSubmit={(event) => {
        event.preventDefault();
        // React passes a dialog's events up to the form that rendered it.
        event.stopPropagation();
        if (!change.isPending) onSubmit();
      }}
    >
      {change.error && (
        <Notice tone="bad" reveal>
          {change.error.message}
        </Notice>
      )}
      {children}
    </Aria.Form>
  );
}

interface FormDialogProps extends DialogProps, FormProps {
  submitLabel: string;
  variant?: 'primary' | 'danger' | 'good';
}

export function FormDialog(props: FormDialogProps) {
  const { change, onSubmit, submitLabel, variant = 'primary', children, ...dialog } = props;
  return (
    <Dialog {...dialog}>
      <ChangeForm change={change} onSubmit={onSubmit}>
        {children}
        <div className="row end">
          <Button onPress={dialog.onClose}>Cancel</Button>
          <Button type="submit" variant={variant} isPending={change.isPending}>
            {submitLabel}
          </Button>
        </div>
      </ChangeForm>
    </Dialog>
  );
}
