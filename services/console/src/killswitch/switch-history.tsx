import { useAuditEntries } from '../audit/use-audit.js';
import { Status } from '../ui/badges.js';
import { Card } from '../ui/page.js';
import { Ago } from '../ui/time.js';

const limit = 6;

export function SwitchHistory() {
  const engaged = useAuditEntries({ event: 'killswitch.engaged', limit }).data ?? [];
  const released = useAuditEntries({ event: 'killswitch.released', limit }).data ?? [];
  const entries = [...engaged, ...released].sort((a, b) => b.seq - a.seq).slice(0, limit);
  if (entries.length === 0) return null;
  return (
    <Card title="Recent use" flush>
      <ol className="divided">
        {entries.map(({ seq, event, time, actor, resource }) => (
          <li key={seq}>
            <div className="row spread">
              {event === 'killswitch.engaged' ? (
                <Status tone="bad">Engaged</Status>
              ) : (
                <Status tone="good">Released</Status>
              )}
              <span className="muted small">
                <Ago time={time} />
              </span>
            </div>
            <p className="muted small">
              For {resource.name}, by {actor.name}
            </p>
          </li>
        ))}
      </ol>
    </Card>
  );
}
