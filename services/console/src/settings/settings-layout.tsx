import { Navigate, NavLink, Outlet } from 'react-router';
import { useSession } from '../session/use-session.js';
import { Page } from '../ui/page.js';

const tabs = [
  { to: 'members', label: 'Members', forAuditors: true },
  { to: 'tokens', label: 'Tokens', forAuditors: true },
  { to: 'api-keys', label: 'API keys', forAuditors: true },
  { to: 'evaluators', label: 'Evaluators' },
  { to: 'webhooks', label: 'Webhooks', forAuditors: true },
  { to: 'dead-letters', label: 'Dead letters', forAuditors: true },
  { to: 'account', label: 'Your account' },
];

function useTabs() {
  const { mayAudit } = useSession();
  return tabs.filter(({ forAuditors }) => mayAudit || !forAuditors);
}

export function SettingsHome() {
  return <Navigate to={useTabs()[0]?.to ?? 'account'} replace />;
}

export function SettingsLayout() {
  return (
    <Page title="Settings">
      <nav className="tabs" aria-label="Settings">
        {useTabs().map(({ to, label }) => (
          <NavLink key={to} to={to}>
            {label}
          </NavLink>
        ))}
      </nav>
      <Outlet />
    </Page>
  );
}
