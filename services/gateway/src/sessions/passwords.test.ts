import { scryptSync } from 'node:crypto';
import { expect, test } from 'vitest';
import { hashPassword, verifyPassword } from './passwords.js';

const salt = Buffer.alloc(16, 7);
const cheapKey = scryptSync('an old password', salt, 32, { N: 16, r: 1, p: 1 });
const cheapHash = `$scrypt$ln=4,r=1,p=1$${salt.toString('base64')}$${cheapKey.toString('base64')}`;

test('a hash is salted, and opens for its password however the accents were typed', async () => {
  const [hash, again] = await Promise.all([
    hashPassword('caf\u00e9 au lait'),
    hashPassword('caf\u00e9 au lait'),
  ]);
  expect(hash).toMatch(/^\$scrypt\$ln=15,r=8,p=3\$/);
  expect(again).not.toBe(hash);
  expect(await verifyPassword('cafe\u0301 au lait', hash)).toBe(true);
  expect(await verifyPassword('cafe au lait', hash)).toBe(false);
  expect(await verifyPassword('', undefined)).toBe(false);
});

test('beyond two hashes at work and 32 in line, the rest are refused, and the line recovers', async () => {
  const verify = () => verifyPassword('an old password', cheapHash).catch(({ status }) => status);
  const outcomes = await Promise.all(Array.from({ length: 40 }, verify));
  expect(outcomes).toEqual([...Array(34).fill(true), ...Array(6).fill(429)]);
  expect(await verify()).toBe(true);
});
