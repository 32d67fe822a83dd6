import { useState } from 'react';

/** Which of a page's dialogs is open, and what about. `Subjects` maps each dialog's name to its subject. */
export function useDialog<Subjects>() {
  const [open, setOpen] = useState<Partial<Subjects>>({});
  return { open, show: setOpen, close: () => setOpen({}) };
}
