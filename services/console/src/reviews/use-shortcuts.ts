import { useEffect, useEffectEvent } from 'react';

const ownsKeys = 'input, textarea, [role=dialog], [role=listbox], [role=menu], [aria-haspopup=listbox]';

/** Single-key shortcuts, which rest while a field or dialog has the keyboard. */
export function useShortcuts(handlers: Record<string, (() => void) | false>): void {
  const onKeyDown = useEffectEvent((event: KeyboardEvent) => {
    const handler = handlers[event.key];
    // A key held down must not approve one review after another.
    if (!handler || event.repeat || event.metaKey || event.ctrlKey || event.altKey) return;
    if (event.target instanceof Element && event.target.closest(ownsKeys)) return;
    if (document.querySelector('[role=dialog]')) return;
    event.preventDefault();
    handler();
  });
  useEffect(() => {
    addEventListener('keydown', onKeyDown);
    return () => removeEventListener('keydown', onKeyDown);
  }, []);
}
