import type { Resource } from '@andon/schemas/audit';
import type { MemberCommand } from '@andon/schemas/control';
import { type Credential, type Member, type NewCredential, withoutHash } from '@andon/schemas/identity';
import { conflict, missing } from '@andon/schemas/issues';
import type { Change, Decision, Situation } from './change.js';
import type { WorkspaceState } from './workspace-state.js';

type Command<Type> = Extract<MemberCommand, { type: Type }>;

const maxPerMember = 100;

export const memberResource = ({ id, email }: Member): Resource => ({ type: 'member', id, name: email });

export const credentialsOf = (state: WorkspaceState, memberId: string): Credential[] =>
  state.all('credential').filter(({ member_id }) => member_id === memberId);

export function newCredential({ now, newId }: Situation, member: Member, given: NewCredential): Change {
  const credential = { id: newId('crd'), member_id: member.id, ...given, created_at: now };
  const data = { before: null, after: withoutHash(credential) };
  return {
    result: credential,
    writes: [{ kind: 'credential', id: credential.id, body: credential }],
    audit: [{ event: 'member.credential_created', resource: memberResource(member), data }],
  };
}

export function addCredential(
  situation: Situation,
  { member_id, credential }: Command<'AddCredential'>,
): Decision {
  const member = situation.state.get('member', member_id);
  if (!member) return { refusal: missing('member') };
  const tokens = credentialsOf(situation.state, member_id).filter(({ type }) => type === 'token');
  if (tokens.length < maxPerMember) return newCredential(situation, member, credential);
  return { refusal: conflict('too_many_tokens', `A member holds at most ${maxPerMember} tokens.`) };
}

export function revokeCredential(
  { state }: Situation,
  { member_id, id }: Command<'RevokeCredential'>,
): Decision {
  const member = state.get('member', member_id);
  const credential = state.get('credential', id);
  if (!member || credential?.member_id !== member_id || credential.type !== 'token')
    return { refusal: missing('token') };
  const data = { before: withoutHash(credential), after: null };
  return {
    result: credential,
    writes: [{ kind: 'credential', id, body: null }],
    audit: [{ event: 'member.credential_revoked', resource: memberResource(member), data }],
  };
}
