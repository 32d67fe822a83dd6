import type { Member } from '@andon/schemas/identity';
import type { Role } from '@andon/schemas/vocabulary';
import { sessionKey } from '../../api/client.js';
import { useWholeList } from '../../api/lists.js';
import { request } from '../../api/request.js';
import { useChange } from '../../api/use-change.js';

export interface ListedMember extends Member {
  has_password: boolean;
  invitation_expires_at: string | null;
}

export interface Invitation {
  url: string;
  expires_at: string;
}

const path = '/v1/members';
// An owner may demote or remove themselves.
const touched = ['members', ...sessionKey];

export const useMembers = () => useWholeList<ListedMember>('members', path);

export const useInviteMember = () =>
  useChange(touched, (body: { email: string; role: Role }) =>
    request<{ invitation: Invitation }>('POST', path, { body: { ...body, invite: true } }),
  );

export const useNewLink = () =>
  useChange(touched, ({ id }: Member) => request<Invitation>('POST', `${path}/${id}/invitations`));

export const useChangeRole = () =>
  useChange(touched, ({ id, role }: Member) => request('PATCH', `${path}/${id}`, { body: { role } }));

export const useRemoveMember = () =>
  useChange(touched, ({ id }: Member) => request('DELETE', `${path}/${id}`));
