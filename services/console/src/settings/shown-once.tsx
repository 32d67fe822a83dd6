import { Button } from '../ui/button.js';
import { Dialog } from '../ui/dialog.js';
import { Notice } from '../ui/notice.js';
import { TextBlock } from '../ui/text-block.js';

interface Props {
  label: string;
  secret: string;
  /** What to do with it. */
  advice: string;
  onClose(): void;
}

export function ShownOnce({ label, secret, advice, onClose }: Props) {
  return (
    <Dialog title={label} onClose={onClose}>
      <Notice tone="warn" title="Copy it now. It is not shown again.">
        {advice}
      </Notice>
      <TextBlock label={label} mono copyable>
        {secret}
      </TextBlock>
      <div className="row end">
        <Button variant="primary" onPress={onClose}>
          Done
        </Button>
      </div>
    </Dialog>
  );
}
