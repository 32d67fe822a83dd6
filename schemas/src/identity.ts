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
