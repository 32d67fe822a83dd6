import type { UseMutationResult } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { FormDialog } from './dialog.js';
import { toast } from './toasts.js';

interface Props<Reply, Input> {
  title: string;
  submitLabel: string;
  /** The toast once it is done. */
  done: string;
  change: UseMutationResult<Reply, Error, Input>;
  input: Input;
  variant?: 'primary' | 'danger';
  onClose(): void;
  wide?: boolean;
  children: ReactNode;
}

/** Asks before a change that needs no further input. */
export function Confirm<Reply, Input>({ done, change, input, onClose, ...dialog }: Props<Reply, Input>) {
  function close() {
    change.reset();
    onClose();
  }
  function onSuccess() {
    toast(done);
    close();
  }
  return (
    <FormDialog
      variant="danger"
      change={change}
      onSubmit={() => change.mutate(input, { onSuccess })}
      onClose={close}
      {...dialog}
    />
  );
}
