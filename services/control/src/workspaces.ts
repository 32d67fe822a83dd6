import type { EnsureWorkspace } from '@andon/schemas/control';
import { newApiKey } from './api-keys.js';
import { type Change, combine, type Situation } from './change.js';
import { grant, newMember } from './members.js';

function newWorkspace({ state, now, isFirstWorkspace }: Situation): Change {
  const { id } = state;
  const workspace = { id, created_at: now, operator: isFirstWorkspace };
  return {
    writes: [{ kind: 'workspace', id, body: workspace }],
    audit: [
      {
        event: 'workspace.created',
        resource: { type: 'workspace', id, name: id },
        data: { before: null, after: workspace },
      },
    ],
  };
}

function ownerAccess(
  situation: Situation,
  { owner_email, owner_token, invitation }: EnsureWorkspace,
): Change {
  const { state } = situation;
  if (state.all('credential').some(({ hash }) => hash === owner_token.hash)) return {};
  const token = { type: 'token', name: 'Set-up token', expires_at: null, ...owner_token } as const;
  const credentials = invitation ? [token, invitation] : [token];
  const owners = state.all('member').filter(({ role }) => role === 'owner');
  const owner = owners.find(({ email }) => email === owner_email) ?? owners[0];
  if (owner) return grant(situation, owner, credentials);
  return newMember(situation, { email: owner_email, name: null, role: 'owner', credentials });
}

function senderAccess(situation: Situation, { api_key }: EnsureWorkspace): Change {
  const live = situation.state
    .all('api_key')
    .some(({ hash, revoked_at }) => hash === api_key.hash && !revoked_at);
  return live ? {} : newApiKey(situation, { name: 'Set-up key', project: null, token: api_key });
}

export function ensureWorkspace(situation: Situation, command: EnsureWorkspace): Change {
  const created = !situation.state.get('workspace', situation.state.id);
  if (!created && !command.restore) return { result: { created } };
  const founding = created ? newWorkspace(situation) : {};
  return combine([founding, ownerAccess(situation, command), senderAccess(situation, command)], { created });
}
