import { type Policy, specOf } from '@andon/schemas/policy';
import { Archive, Copy, ListTree } from 'lucide-react';
import { useState } from 'react';
import { NavLink, useLocation, useNavigate, useParams } from 'react-router';
import { withQuery } from '../api/request.js';
import { useSession } from '../session/use-session.js';
import { ActionBadge, Badge, ModeStatus } from '../ui/badges.js';
import { Button, LinkButton } from '../ui/button.js';
import { Confirm } from '../ui/confirm.js';
import { Page } from '../ui/page.js';
import { Loaded } from '../ui/states.js';
import { Ago } from '../ui/time.js';
import { PolicyEditor } from './editor/policy-editor.js';
import { VersionHistory } from './history/version-history.js';
import { policyPath, useArchivePolicy, usePolicy } from './use-policies.js';

const back: [string, string] = ['Policies', '/policies'];

export function NewPolicyPage() {
  const { state } = useLocation();
  return (
    <Page title="New policy" back={back}>
      <PolicyEditor template={state?.template} />
    </Page>
  );
}

function PolicyActions({ policy }: { policy: Policy }) {
  const { mayChange } = useSession();
  const [isAsking, setIsAsking] = useState(false);
  const archive = useArchivePolicy();
  const navigate = useNavigate();
  const template = { ...specOf(policy), name: `${policy.name} (copy)` };
  return (
    <>
      <LinkButton to={withQuery('/traces', { policy_id: policy.id })} icon={ListTree}>
        Matching traces
      </LinkButton>
      {mayChange && (
        <Button icon={Copy} onPress={() => navigate('/policies/new', { state: { template } })}>
          Duplicate
        </Button>
      )}
      {mayChange && !policy.archived_at && (
        <Button icon={Archive} onPress={() => setIsAsking(true)}>
          Archive…
        </Button>
      )}
      {isAsking && (
        <Confirm
          title={`Archive “${policy.name}”?`}
          submitLabel="Archive"
          done="Policy archived."
          change={archive}
          input={policy}
          onClose={() => setIsAsking(false)}
        >
          <p>It stops judging traces at once, for good. Its history stays, and you can duplicate it later.</p>
        </Confirm>
      )}
    </>
  );
}

function Summary({ policy }: { policy: Policy }) {
  return (
    <span className="row wrap">
      <ActionBadge type={policy.action.type} />
      {policy.archived_at ? <Badge>Archived</Badge> : <ModeStatus mode={policy.mode} />}
      <span>
        · Version {policy.version}, saved <Ago time={policy.updated_at} />
      </span>
    </span>
  );
}

export function PolicyPage() {
  const { id = '', tab } = useParams();
  return (
    <Loaded query={usePolicy(id)}>
      {(policy) => (
        <Page
          title={policy.name}
          back={back}
          description={<Summary policy={policy} />}
          actions={<PolicyActions policy={policy} />}
        >
          <nav className="tabs" aria-label="Policy">
            <NavLink to={policyPath(id)} end>
              Definition
            </NavLink>
            <NavLink to={`${policyPath(id)}/history`}>History</NavLink>
          </nav>
          {tab === 'history' ? <VersionHistory policy={policy} /> : <PolicyEditor key={id} policy={policy} />}
        </Page>
      )}
    </Loaded>
  );
}
