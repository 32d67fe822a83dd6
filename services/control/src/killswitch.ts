import type { Resource } from '@andon/schemas/audit';
import type { KillSwitchCommand } from '@andon/schemas/control';
import {
  describeScope,
  type KillSwitch,
  type KillSwitchScope,
  overlaps,
  scopeOf,
} from '@andon/schemas/killswitch';
import { type Change, combine, type Situation } from './change.js';
import { livePolicies } from './policies.js';

type Command<Type> = Extract<KillSwitchCommand, { type: Type }>;

const hasScope = (one: KillSwitch, { project, environment }: KillSwitchScope): boolean =>
  one.project === (project ?? null) && one.environment === (environment ?? null);

const resourceOf = (scope: KillSwitchScope): Resource => ({
  type: 'killswitch',
  id: `${scope.project ?? '*'}/${scope.environment ?? '*'}`,
  name: describeScope(scope),
});

const flipped = (
  { actor, now }: Situation,
  scope: KillSwitchScope,
  active: boolean,
  reason: string | null,
) => ({
  project: scope.project ?? null,
  environment: scope.environment ?? null,
  active,
  reason,
  actor,
  time: now,
});

export function engage(situation: Situation, { scope, reason }: Command<'EngageKillSwitch'>): Change {
  const { state } = situation;
  // A second pull is not a second engagement: no new entry and no new email.
  if (state.engaged.some((one) => hasScope(one, scope))) return {};
  const policies = livePolicies(state).filter(
    (policy) => policy.mode === 'enforce' && overlaps(scope, policy.scope),
  );
  const keys = state
    .all('api_key')
    .filter((key) => !key.revoked_at && overlaps(scope, { project: key.project ?? undefined }));
  return {
    switches: [flipped(situation, scope, true, reason)],
    audit: [
      {
        event: 'killswitch.engaged',
        resource: resourceOf(scope),
        data: {
          scope,
          reason,
          before: { active: false },
          after: { active: true },
          policies: policies.map(({ id, name }) => ({ id, name })),
          api_keys: keys.map(({ name, prefix }) => ({ name, prefix })),
          owners: state.all('member').flatMap(({ role, email }) => (role === 'owner' ? [email] : [])),
        },
      },
    ],
  };
}

export function release(situation: Situation, command: Command<'ReleaseKillSwitch'>): Change {
  const reason = command.reason ?? null;
  const lifted = situation.state.engaged.filter((one) => !command.scope || hasScope(one, command.scope));
  const changes = lifted.map((one): Change => {
    const scope = scopeOf(one);
    const data = { scope, reason, engaged_at: one.time, before: { active: true }, after: { active: false } };
    return {
      switches: [flipped(situation, scope, false, reason)],
      audit: [{ event: 'killswitch.released', resource: resourceOf(scope), data }],
    };
  });
  return combine(changes, undefined);
}
