import { Activity, Inbox, ListTree, OctagonPause, ScrollText, Settings, ShieldCheck } from 'lucide-react';
import { Link, NavLink } from 'react-router';
import { formatCompact } from '../format/numbers.js';
import { useKillSwitch } from '../killswitch/use-killswitch.js';
import { useQueueSummary } from '../reviews/use-reviews.js';
import { useSession } from '../session/use-session.js';
import { AccountMenu } from './account-menu.js';
import { Logo, type Signal } from './logo.js';

const destinations = [
  { to: '/', label: 'Overview', icon: Activity },
  { to: '/policies', label: 'Policies', icon: ShieldCheck },
  { to: '/reviews', label: 'HITL queue', icon: Inbox },
  { to: '/traces', label: 'Traces', icon: ListTree },
  { to: '/kill-switch', label: 'Kill-switch', icon: OctagonPause },
  { to: '/audit', label: 'Audit log', icon: ScrollText },
  { to: '/settings', label: 'Settings', icon: Settings },
];

export function Sidebar() {
  const { mayAudit, workspace_id } = useSession();
  const pending = useQueueSummary().data?.pending ?? 0;
  const stopped = useKillSwitch().data?.active;
  const signal: Signal = stopped ? 'stopped' : pending > 0 ? 'waiting' : 'running';
  return (
    <header className="sidebar">
      <Link to="/" className="brand">
        <Logo signal={signal} />
        <span className="workspace truncate">{workspace_id}</span>
      </Link>
      <nav aria-label="Main">
        {destinations
          .filter(({ to }) => to !== '/audit' || mayAudit)
          .map(({ to, label, icon: Icon }) => (
            <NavLink key={to} to={to} end={to === '/'}>
              <Icon />
              <span className="nav-label">{label}</span>
              {to === '/reviews' && pending > 0 && (
                <span className="nav-count">{formatCompact(pending)}</span>
              )}
              {to === '/kill-switch' && stopped && <span className="nav-count alarm">On</span>}
            </NavLink>
          ))}
      </nav>
      <AccountMenu />
    </header>
  );
}
