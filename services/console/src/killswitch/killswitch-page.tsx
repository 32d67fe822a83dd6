import { OctagonPause, ShieldCheck } from 'lucide-react';
import { useSession } from '../session/use-session.js';
import { Card, Page } from '../ui/page.js';
import { Loaded } from '../ui/states.js';
import { EngageCard } from './engage-card.js';
import { EngagedCard } from './engaged-card.js';
import { SwitchHistory } from './switch-history.js';
import { useKillSwitch } from './use-killswitch.js';

function State({ active }: { active: boolean }) {
  return (
    <div className={`card padded switch-state ${active ? 'tone-bad' : 'tone-good'}`}>
      <span className="switch-lamp">{active ? <OctagonPause /> : <ShieldCheck />}</span>
      <div>
        <h2>{active ? 'Enforcement is stopped' : 'Policies are enforcing'}</h2>
        <p className="muted">
          {active
            ? 'In the scopes below, responses pass as the model gave them.'
            : 'No switch is engaged in this workspace.'}
        </p>
      </div>
    </div>
  );
}

export function KillSwitchPage() {
  const { mayChange, mayAudit } = useSession();
  const query = useKillSwitch();
  return (
    <Page
      title="Kill-switch"
      description="Turn every enforcing policy in a scope into a dry run, within seconds."
    >
      <div className="with-aside">
        <div className="stack">
          <Loaded query={query}>
            {({ active, switches }) => (
              <>
                <State active={active} />
                {switches.map((engaged) => (
                  <EngagedCard key={JSON.stringify(engaged.scope)} engaged={engaged} />
                ))}
              </>
            )}
          </Loaded>
          {mayChange && <EngageCard isEngaged={query.data?.active ?? false} />}
        </div>
        <div className="stack">
          <Card title="While it is engaged">
            <ul className="bullets muted">
              <li>Enforcing policies in scope act as dry runs, in services and SDKs.</li>
              <li>Shadow and dry-run policies run as before.</li>
              <li>Pending reviews stay pending.</li>
              <li>Controls in an agent’s own code stay on.</li>
              <li>Each owner gets an email that lists the affected API keys.</li>
              <li>Only an owner can engage or release it.</li>
            </ul>
          </Card>
          {mayAudit && <SwitchHistory />}
        </div>
      </div>
    </Page>
  );
}
