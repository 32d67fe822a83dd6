import { RotateCw } from 'lucide-react';
import { counted } from '../format/numbers.js';
import { labelOf } from '../format/words.js';
import { Badge } from '../ui/badges.js';
import type { Review } from './use-reviews.js';

export function ReviewBadges({
  review: { queue, escalation_reason, retry_count, mode, decided_by },
}: {
  review: Review;
}) {
  const isAutomatic = escalation_reason !== 'policy' && escalation_reason !== 'control';
  return (
    <>
      <Badge>{queue}</Badge>
      {isAutomatic && (
        <Badge tone="warn">
          <RotateCw />
          {labelOf(escalation_reason)} · {counted(retry_count, 'retry', 'retries')}
        </Badge>
      )}
      {escalation_reason === 'control' && <Badge tone="info">{labelOf(escalation_reason)}</Badge>}
      {mode === 'shadow' && <Badge tone="violet">Shadow</Badge>}
      {mode !== 'shadow' && decided_by === 'stream' && <Badge tone="info">Already sent</Badge>}
    </>
  );
}
