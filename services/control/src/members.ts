import { isDeepStrictEqual } from 'node:util';
import type { MemberCommand } from '@andon/schemas/control';
import type { Member, NewCredential } from '@andon/schemas/identity';
import { conflict, missing } from '@andon/schemas/issues';
import { type Change, combine, type Decision, type Situation } from './change.js';
import { credentialsOf, memberResource, newCredential } from './credentials.js';
import { newInvitation } from './sign-in.js';
import type { WorkspaceState } from './workspace-state.js';

type Command<Type> = Extract<MemberCommand, { type: Type }>;

const maxMembers = 1000;
const lastOwner = {
  refusal: conflict('last_owner', 'A workspace needs an owner. Make someone else an owner first.'),
};

const isLastOwner = (state: WorkspaceState, { id }: Member): boolean =>
  !state.all('member').some((other) => other.role === 'owner' && other.id !== id);

function recorded(member: Member, before: Member | null, after: Member | null): Change {
  const event = before === null ? 'member.created' : after === null ? 'member.removed' : 'member.updated';
  return {
    result: member,
    writes: [{ kind: 'member', id: member.id, body: after }],
    audit: [{ event, resource: memberResource(member), data: { before, after } }],
  };
}

export const grant = (situation: Situation, member: Member, credentials: NewCredential[]): Change =>
  combine(
    credentials.map((one) =>
      (one.type === 'invitation' ? newInvitation : newCredential)(situation, member, one),
    ),
    member,
  );

export function newMember(
  situation: Situation,
  { email, name, role, credentials }: Omit<Command<'AddMember'>, 'type'>,
): Change {
  const member = { id: situation.newId('mem'), email, name, role, created_at: situation.now };
  return combine([recorded(member, null, member), grant(situation, member, credentials)], member);
}

export function addMember(situation: Situation, command: Command<'AddMember'>): Decision {
  const members = situation.state.all('member');
  if (members.some(({ email }) => email === command.email)) {
    return { refusal: conflict('email_taken', `${command.email} is already a member.`) };
  }
  if (members.length < maxMembers) return newMember(situation, command);
  return { refusal: conflict('too_many_members', `A workspace holds at most ${maxMembers} members.`) };
}

export function editMember({ state }: Situation, { id, role, name }: Command<'EditMember'>): Decision {
  const before = state.get('member', id);
  if (!before) return { refusal: missing('member') };
  const after = { ...before, role: role ?? before.role, name: name === undefined ? before.name : name };
  if (after.role !== 'owner' && isLastOwner(state, before)) return lastOwner;
  return isDeepStrictEqual(before, after) ? { result: before } : recorded(after, before, after);
}

export function removeMember({ state }: Situation, { id }: Command<'RemoveMember'>): Decision {
  const member = state.get('member', id);
  if (!member) return { refusal: missing('member') };
  if (isLastOwner(state, member)) return lastOwner;
  const writes = credentialsOf(state, id).map((one) => ({
    kind: 'credential' as const,
    id: one.id,
    body: null,
  }));
  return combine([recorded(member, member, null), { writes }], member);
}
