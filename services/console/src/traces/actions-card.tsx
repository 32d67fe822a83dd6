import { Link } from 'react-router';
import { counted } from '../format/numbers.js';
import { labelOf } from '../format/words.js';
import { ActionBadge, Status, type Tone } from '../ui/badges.js';
import { Card } from '../ui/page.js';
import { explainAction, wasHeld } from './explain.js';
import type { Action } from './trace.js';

const tones: Record<string, Tone> = {
  applied: 'good',
  approved: 'good',
  pending_approval: 'warn',
  rejected: 'bad',
  expired: 'bad',
};

/** A shadow block is stored as `applied`, though it changed nothing. */
const statusOf = ({ mode, status }: Action) =>
  labelOf(mode === 'shadow' && status === 'applied' ? mode : status);

function detailOf({
  type,
  metadata: { retry_count, model, escalation_reason, reason },
}: Action): string | null {
  if (type === 'retry') return `Retry ${retry_count}.`;
  if (type === 'fallback') return `To ${model}.`;
  if (typeof reason === 'string') return `Reason: ${reason}`;
  if (type !== 'escalate' || !String(escalation_reason).includes('_')) return null;
  return `${labelOf(String(escalation_reason))} after ${counted(Number(retry_count), 'retry', 'retries')}.`;
}

export function ActionsCard({ actions }: { actions: Action[] }) {
  return (
    <Card title="Actions" flush>
      <ol className="divided">
        {actions.length === 0 && <li className="muted">No policy fired on this trace.</li>}
        {actions.map((action) => (
          <li key={action.id} className="action">
            <div className="row spread wrap small">
              <ActionBadge type={action.type} isApplied={wasHeld(action)} />
              <Status tone={(wasHeld(action) && tones[action.status]) || 'neutral'}>
                {statusOf(action)}
              </Status>
            </div>
            <strong>{action.policy_name}</strong>
            <p className="small">{detailOf(action)}</p>
            <p className="muted small">{explainAction(action)}</p>
            {action.type === 'escalate' && (
              <Link className="link small" to={`/reviews/${action.id}`}>
                Open the review
              </Link>
            )}
          </li>
        ))}
      </ol>
    </Card>
  );
}
