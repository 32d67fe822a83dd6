import { expect, test } from 'vitest';
import { derivedKey, seal, unseal } from './secrets.js';

const env = { ANDON_SECRET: 'a'.repeat(32) };

test('a sealed secret opens, and shows nothing of itself', () => {
  const sealed = seal(env, 'one', 'clé secrète');
  expect(unseal(env, 'one', sealed)).toBe('clé secrète');
  expect(sealed).not.toBe(seal(env, 'one', 'clé secrète'));
  expect(Buffer.from(sealed.slice(3), 'base64url').includes('secr')).toBe(false);
});

test('it opens for no other owner or deployment, nor once it is cut', () => {
  const sealed = seal(env, 'one', 'secret');
  expect(() => unseal(env, 'two', sealed)).toThrow('ANDON_SECRET');
  expect(() => unseal({ ANDON_SECRET: 'b'.repeat(32) }, 'one', sealed)).toThrow('ANDON_SECRET');
  expect(() => unseal(env, 'one', sealed.slice(0, 20))).toThrow('ANDON_SECRET');
});

test('each purpose has its own key', () => {
  expect(derivedKey(env, 'a')).toEqual(derivedKey(env, 'a'));
  expect(derivedKey(env, 'a')).not.toEqual(derivedKey(env, 'b'));
});
