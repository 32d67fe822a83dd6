import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from 'node:crypto';
import { deploymentSecret, type Env } from './settings.js';

const format = 'v1';
const cipher = 'aes-256-gcm';
const nonceBytes = 12;
const tagBytes = 16;

/** A key that serves one purpose, so that nothing signed or sealed for one is good for another. */
export const derivedKey = (env: Env, purpose: string): Buffer =>
  Buffer.from(hkdfSync('sha256', deploymentSecret(env), 'andon', purpose, 32));

/** Encrypts a secret for storing. `owner` says whose it is, and it opens for no other. */
export function seal(env: Env, owner: string, secret: string): string {
  const nonce = randomBytes(nonceBytes);
  const encryption = createCipheriv(cipher, derivedKey(env, 'sealing'), nonce).setAAD(Buffer.from(owner));
  const body = Buffer.concat([encryption.update(secret), encryption.final()]);
  return `${format}.${Buffer.concat([nonce, encryption.getAuthTag(), body]).toString('base64url')}`;
}

export function unseal(env: Env, owner: string, sealed: string): string {
  const key = derivedKey(env, 'sealing');
  const bytes = Buffer.from(sealed.slice(format.length + 1), 'base64url');
  try {
    const decryption = createDecipheriv(cipher, key, bytes.subarray(0, nonceBytes), {
      authTagLength: tagBytes,
    })
      .setAAD(Buffer.from(owner))
      .setAuthTag(bytes.subarray(nonceBytes, nonceBytes + tagBytes));
    return Buffer.concat([
      decryption.update(bytes.subarray(nonceBytes + tagBytes)),
      decryption.final(),
    ]).toString();
  } catch (cause) {
    throw new Error(
      'A stored secret does not open with this ANDON_SECRET. Restore the old one, or set the secret again.',
      { cause },
    );
  }
}
