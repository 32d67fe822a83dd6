import type { AuditEvent } from '@andon/schemas/audit';
import type { JsonObject } from '@andon/schemas/avro';
import {
  type Credential,
  credentialId,
  type Member,
  type NewCredential,
  type SignInCommand,
} from '@andon/schemas/identity';
import { conflict, missing } from '@andon/schemas/issues';
import type { Change, Decision, Situation, Write } from './change.js';
import { credentialsOf, memberResource } from './credentials.js';

type Command<Type> = Extract<SignInCommand, { type: Type }>;

const maxSessions = 20;
const stale = { refusal: conflict('stale_credential', 'That credential was used or replaced meanwhile.') };

const recorded = (event: AuditEvent, member: Member, writes: Write[], data: JsonObject = {}): Change => ({
  writes,
  audit: [{ event, resource: memberResource(member), data }],
});

const stored = ({ now }: Situation, member: Member, id: string, given: NewCredential): Write => ({
  kind: 'credential',
  id,
  body: { id, member_id: member.id, ...given, created_at: now },
});

const removed = ({ id }: Credential): Write => ({ kind: 'credential', id, body: null });

const heldBy = ({ state }: Situation, member: Member, type: Credential['type']): Credential[] =>
  credentialsOf(state, member.id).filter((credential) => credential.type === type);

/** Runs `decide` only while the member still holds the credential that the command's sender checked. */
function proven(
  { state, now }: Situation,
  { member_id, proof }: { member_id: string; proof: string },
  type: Credential['type'],
  decide: (member: Member, credential: Credential) => Change,
): Decision {
  const member = state.get('member', member_id);
  const credential = credentialsOf(state, member_id).find((one) => one.type === type && one.hash === proof);
  if (!member || !credential || (credential.expires_at !== null && credential.expires_at <= now))
    return stale;
  return decide(member, credential);
}

/** Takes the place of the member's earlier invitation. */
export const newInvitation = (situation: Situation, member: Member, invitation: NewCredential): Change =>
  recorded(
    'member.invited',
    member,
    [stored(situation, member, credentialId(member.id, 'invitation'), invitation)],
    { expires_at: invitation.expires_at },
  );

export function inviteMember(situation: Situation, command: Command<'InviteMember'>): Decision {
  const member = situation.state.get('member', command.member_id);
  return member ? newInvitation(situation, member, command.invitation) : { refusal: missing('member') };
}

export function withdrawInvitation(situation: Situation, command: Command<'WithdrawInvitation'>): Decision {
  const member = situation.state.get('member', command.member_id);
  if (!member) return { refusal: missing('member') };
  const writes = heldBy(situation, member, 'invitation').map(removed);
  return writes.length > 0 ? recorded('member.invitation_withdrawn', member, writes) : {};
}

/** Also how a forgotten or stolen password is replaced, so every earlier session ends. */
export const acceptInvitation = (situation: Situation, command: Command<'AcceptInvitation'>): Decision =>
  proven(situation, command, 'invitation', (before, invitation) => {
    const after = { ...before, name: command.name ?? before.name };
    const sessionId = credentialId(after.id, 'session');
    const others = heldBy(situation, after, 'session').filter(({ id }) => id !== sessionId);
    const writes: Write[] = [
      { kind: 'member', id: after.id, body: after },
      ...[invitation, ...others].map(removed),
      stored(situation, after, credentialId(after.id, 'password'), command.password),
      stored(situation, after, sessionId, command.session),
    ];
    return recorded('member.invitation_accepted', after, writes, { before, after });
  });

/** Takes a free slot, or else that of the oldest session. */
export const startSession = (situation: Situation, command: Command<'StartSession'>): Decision =>
  proven(situation, command, 'password', (member) => {
    const startOf = (id: string) => situation.state.get('credential', id)?.created_at ?? '';
    const id = Array.from({ length: maxSessions }, (_, slot) =>
      credentialId(member.id, 'session', slot),
    ).reduce((oldest, other) => (startOf(other) < startOf(oldest) ? other : oldest));
    return recorded('member.signed_in', member, [stored(situation, member, id, command.session)]);
  });

export const endSession = (situation: Situation, command: Command<'EndSession'>): Decision =>
  proven(situation, command, 'session', (member, session) =>
    recorded('member.signed_out', member, [removed(session)]),
  );

export const changePassword = (situation: Situation, command: Command<'ChangePassword'>): Decision =>
  proven(situation, command, 'password', (member, { id }) => {
    const others = heldBy(situation, member, 'session').filter(({ hash }) => hash !== command.keep_session);
    return recorded('member.password_changed', member, [
      ...[...others, ...heldBy(situation, member, 'invitation')].map(removed),
      stored(situation, member, id, command.password),
    ]);
  });
