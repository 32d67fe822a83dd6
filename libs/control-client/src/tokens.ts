import { createHash, randomBytes } from 'node:crypto';
import type { NewCredential, TokenDigest } from '@andon/schemas/identity';

const markers = {
  api_key: 'andon_sk_',
  member: 'andon_pt_',
  session: 'andon_ss_',
  invitation: 'andon_iv_',
} as const;

/** Enough to tell keys apart in a list, and too little to help guess one. */
const shownLength = markers.api_key.length + 6;

export const newToken = (kind: keyof typeof markers): string =>
  markers[kind] + randomBytes(24).toString('hex');

/** Tokens are long and random, so a fast hash is enough. */
export const hashToken = (token: string): string => createHash('sha256').update(token).digest('hex');

export const digestOf = (token: string): TokenDigest => ({
  prefix: token.slice(0, shownLength),
  hash: hashToken(token),
});

const weekMs = 7 * 86_400_000;

/** A session's or an invitation's secret, and what is stored of it. Either lasts a week. */
export function newExpiringToken(type: 'session' | 'invitation', nowMs: number) {
  const token = newToken(type);
  const expires_at = new Date(nowMs + weekMs).toISOString();
  return { token, credential: { type, name: type, expires_at, ...digestOf(token) } satisfies NewCredential };
}
