import { CloudAlert, Lock, Signpost } from 'lucide-react';
import { Outlet, useRouteError } from 'react-router';
import { useSession } from '../session/use-session.js';
import { Button, LinkButton } from '../ui/button.js';
import { Empty } from '../ui/states.js';

export function NoSuchPage() {
  return (
    <Empty icon={Signpost} title="No such page" action={<LinkButton to="/">Go to the overview</LinkButton>}>
      The address may be mistyped.
    </Empty>
  );
}

export function Crashed() {
  const error = useRouteError();
  const reload = <Button onPress={() => location.reload()}>Reload</Button>;
  return (
    <Empty icon={CloudAlert} title="This page could not be shown" action={reload}>
      If Andon was upgraded since you opened it, reloading helps.
      <br />
      <code>{String(error)}</code>
    </Empty>
  );
}

/** The server refuses these reads too. This says so before it has to. */
export function AuditorsOnly() {
  if (useSession().mayAudit) return <Outlet />;
  return (
    <Empty icon={Lock} title="For owners and viewers">
      Your role is member. An owner can change it.
    </Empty>
  );
}
