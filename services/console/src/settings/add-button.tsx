import { Plus } from 'lucide-react';
import { useSession } from '../session/use-session.js';
import { Button } from '../ui/button.js';

/** Only an owner sees it. */
export function AddButton({ children, onPress }: { children: string; onPress(): void }) {
  if (!useSession().mayChange) return null;
  return (
    <Button variant="primary" icon={Plus} onPress={onPress}>
      {children}
    </Button>
  );
}
