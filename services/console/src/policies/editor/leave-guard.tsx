import { useEffect } from 'react';
import { useBlocker } from 'react-router';
import { Button } from '../../ui/button.js';
import { Dialog } from '../../ui/dialog.js';

/** Asks before unsaved changes are lost. */
export function LeaveGuard({ when }: { when: boolean }) {
  const blocker = useBlocker(when);
  useEffect(() => {
    if (!when) return;
    const ask = (event: Event) => event.preventDefault();
    addEventListener('beforeunload', ask);
    return () => removeEventListener('beforeunload', ask);
  }, [when]);
  if (blocker.state !== 'blocked') return null;
  return (
    <Dialog title="Leave without saving?" onClose={blocker.reset}>
      <p>Your changes to this policy will be lost.</p>
      <div className="row end">
        <Button onPress={blocker.reset}>Keep editing</Button>
        <Button variant="danger" onPress={blocker.proceed}>
          Leave
        </Button>
      </div>
    </Dialog>
  );
}
