import { generateKeyPairSync } from 'node:crypto';
import { mkdtemp, readdir, readFile, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { createKeyFile } from './key-file.js';
import { pemOf, publicKeysIn, signingKeyFrom } from './keys.js';

const encoding = {
  privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
  publicKeyEncoding: { type: 'spki', format: 'pem' },
};
const { privateKey, publicKey } = generateKeyPairSync('ed25519', encoding);
const other = generateKeyPairSync('x25519', encoding);

test.each([
  ['PEM', privateKey],
  ['CRLF', privateKey.replaceAll('\n', '\r\n')],
  ['escaped line ends in quotes', JSON.stringify(privateKey)],
  ['the middle line', privateKey.split('\n')[1]],
])('reads a private key given as %s', (_, text) => {
  expect(pemOf(signingKeyFrom(text).publicKey)).toBe(publicKey);
});

test.each([
  ['PEM', publicKey],
  ['a quoted email with CRLF', publicKey.replace(/^/gm, '> ').replaceAll('\n', '\r\n')],
  ['the JSON that /v1/audit/keys gives', JSON.stringify({ items: [{ public_key: publicKey }] })],
])('reads a public key given as %s', (_, text) => {
  expect(publicKeysIn(text).map(pemOf)).toEqual([publicKey]);
});

test('says why a key is of no use', () => {
  expect(() => signingKeyFrom(publicKey)).toThrow('private key');
  expect(() => signingKeyFrom(other.privateKey)).toThrow('x25519, not Ed25519');
  expect(() => publicKeysIn(other.publicKey)).toThrow('x25519, not Ed25519');
  expect(() => publicKeysIn(privateKey)).toThrow('holds a private key');
  expect(() => publicKeysIn('')).toThrow('BEGIN PUBLIC KEY');
});

test('copies that start together share one key, which only its owner can read', async () => {
  const folder = await mkdtemp(join(tmpdir(), 'andon-key-'));
  onTestFinished(() => rm(folder, { recursive: true }));
  const path = join(folder, 'key.pem');
  const seen = await Promise.all(
    [1, 2, 3, 4].map(() => createKeyFile(path).then(() => readFile(path, 'utf8'))),
  );
  expect(new Set(seen).size).toBe(1);
  expect(await readdir(folder)).toEqual(['key.pem']);
  expect((await stat(path)).mode & 0o777).toBe(0o600);
});
