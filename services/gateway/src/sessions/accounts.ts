import type { Directory, Sender } from '@andon/control-client';
import { credentialId, type Member, type NewCredential } from '@andon/schemas/identity';
import { hashPassword, verifyPassword } from './passwords.js';

export interface Account {
  workspaceId: string;
  member: Member;
}

/** Bounds the hashing that one attempt costs. Someone in more workspaces names the one that they want. */
const maxWorkspacesTried = 4;

export const senderOf = ({ workspaceId, member }: Account): Sender => ({
  workspaceId,
  actor: { type: 'member', id: member.id, name: member.email },
});

export const credentialOf = (
  directory: Directory,
  { workspaceId, member }: Account,
  type: 'password' | 'invitation',
) => directory.get(workspaceId).all('credential').get(credentialId(member.id, type));

export const passwordCredential = async (password: string): Promise<NewCredential> => ({
  type: 'password',
  name: 'password',
  prefix: '',
  hash: await hashPassword(password),
  expires_at: null,
});

/** The first account that this email address and password open, with the hash that matched. */
export async function accountOpenedBy(
  directory: Directory,
  { email, password, workspace_id }: { email: string; password: string; workspace_id?: string },
): Promise<(Account & { proof: string }) | undefined> {
  const candidates = (workspace_id === undefined ? directory.workspaceIds() : [workspace_id]).flatMap(
    (workspaceId) => {
      const member = [...directory.get(workspaceId).all('member').values()].find(
        (one) => one.email === email,
      );
      const proof = member && credentialOf(directory, { workspaceId, member }, 'password')?.hash;
      return member && proof ? [{ workspaceId, member, proof }] : [];
    },
  );
  if (candidates.length === 0) await verifyPassword(password, undefined);
  for (const candidate of candidates.slice(0, maxWorkspacesTried)) {
    if (await verifyPassword(password, candidate.proof)) return candidate;
  }
  return undefined;
}
