import { Ellipsis } from 'lucide-react';
import * as Aria from 'react-aria-components';
import { Button } from './button.js';

export function RowMenu({ label, actions }: { label: string; actions: Record<string, () => void> }) {
  return (
    <Aria.MenuTrigger>
      <Button variant="quiet" icon={Ellipsis} aria-label={label} />
      <Aria.Popover className="popover" placement="bottom end" offset={4}>
        <Aria.Menu className="options">
          {Object.entries(actions).map(([name, act]) => (
            <Aria.MenuItem key={name} className="option" onAction={act}>
              {name}
            </Aria.MenuItem>
          ))}
        </Aria.Menu>
      </Aria.Popover>
    </Aria.MenuTrigger>
  );
}
