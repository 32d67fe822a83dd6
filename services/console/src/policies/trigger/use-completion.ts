import { type KeyboardEvent, type RefObject, useState } from 'react';
import { flushSync } from 'react-dom';
import { type Completion, completionsAt } from './completion.js';

interface Options {
  input: RefObject<HTMLTextAreaElement | null>;
  value: string;
  onChange(value: string): void;
  evaluators: Parameters<typeof completionsAt>[2];
}

/** The state and the keys of the list of completions. */
export function useCompletion({ input, value, onChange, evaluators }: Options) {
  const [caret, setCaret] = useState<number>();
  const [chosen, setChosen] = useState<number>();
  const {
    start = 0,
    end = 0,
    choices = [],
  } = caret === undefined ? {} : completionsAt(value, caret, evaluators);
  // With nothing typed, no choice is active until an arrow key picks one, so that Tab still leaves the field.
  const active = chosen ?? (caret !== undefined && caret > start ? 0 : -1);

  function openAt(position: number | undefined) {
    setCaret(position);
    setChosen(undefined);
  }

  function accept({ text }: Completion) {
    const head = value.slice(0, start) + text + (text.endsWith('.') ? '' : ' ');
    flushSync(() => onChange(head + value.slice(end).replace(/^ /, '')));
    input.current?.setSelectionRange(head.length, head.length);
    openAt(head.length);
  }

  function onKeyDown(event: KeyboardEvent<HTMLTextAreaElement>) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const choice = choices[active];
    if (event.key === ' ' && event.ctrlKey) openAt(event.currentTarget.selectionStart);
    else if (step && choices.length > 0)
      setChosen((Math.max(active + step, -1) + choices.length) % choices.length);
    else if (choice && (event.key === 'Enter' || event.key === 'Tab')) accept(choice);
    else if (event.key !== 'Enter' || event.shiftKey) {
      if (['Escape', 'ArrowLeft', 'ArrowRight', 'Home', 'End'].includes(event.key)) openAt(undefined);
      return;
    }
    event.preventDefault();
  }

  return { choices, active, openAt, accept, onKeyDown };
}
