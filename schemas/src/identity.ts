import type { Role } from './vocabulary.js';

export const workspaceIdPattern = /^[a-z0-9][a-z0-9_-]{0,62}$/;

export interface Workspace {
  id: string;
  created_at: string;
  /** The first workspace is the operator's: it sees dead letters that name no workspace. */
  operator: boolean;
}

export interface Member {
  id: string;
  email: string;
  name: string | null;
  role: Role;
  created_at: string;
}

/** What is kept of a secret token. */
export interface TokenDigest {
  prefix: string;
  hash: string;
}

export interface ApiKey extends TokenDigest {
  id: string;
  name: string;
  project: string | null;
  created_at: string;
  revoked_at: string | null;
}

/**
 * A way for a member to prove who they are. A `token` is a bearer token, a `session` a browser's cookie and an
 * `invitation` a link that works once. For a `password`, `hash` is from a memory-hard function.
 */
export interface Credential extends TokenDigest {
  id: string;
  member_id: string;
  type: 'token' | 'session' | 'invitation' | 'password';
  name: string;
  created_at: string;
  expires_at: string | null;
}

export type NewCredential = Pick<Credential, 'type' | 'name' | 'prefix' | 'hash' | 'expires_at'>;

/** What may be shown and audited of a key or a credential. */
export const withoutHash = <Stored extends TokenDigest>({ hash, ...shown }: Stored): Omit<Stored, 'hash'> =>
  shown;

/**
 * Answered with nothing. The gateway checks a secret and names its hash as `proof`; the control service refuses
 * the command if that credential has been used or replaced since.
 */
export type SignInCommand = { member_id: string } & (
  | { type: 'InviteMember'; invitation: NewCredential }
  | { type: 'WithdrawInvitation' }
  | {
      type: 'AcceptInvitation';
      proof: string;
      name?: string;
      password: NewCredential;
      session: NewCredential;
    }
  | { type: 'StartSession'; proof: string; session: NewCredential }
  | { type: 'EndSession'; proof: string }
  | { type: 'ChangePassword'; proof: string; password: NewCredential; keep_session: string }
);

/**
 * A member has one password, one invitation and a few numbered sessions. Their ids are used again, because the
 * identity topic keeps a record for every id there has ever been.
 */
export const credentialId = (
  memberId: string,
  type: Exclude<Credential['type'], 'token'>,
  slot = 0,
): string => `${memberId}.${type}.${slot}`;
