import { beforeEach, expect, test } from 'vitest';
import { decide } from './decide.js';
import { evolve, journalOf } from './journal.js';
import { WorkspaceState } from './workspace-state.js';

const actor = { type: 'system', id: 'test', name: 'test' };
const timeOf = (ms) => new Date(ms).toISOString();
const secret = (type, hash, expires_at = null) => ({ type, name: type, prefix: '', hash, expires_at });
let state;
let nowMs;

/** Gives the refusal's code, if there is one. */
function when(command) {
  const situation = { state, actor, now: timeOf(++nowMs), newId: (prefix) => prefix, isFirstWorkspace: true };
  const decision = decide(situation, { member_id: 'mem', ...command });
  if (!decision.refusal) evolve(state, journalOf(state, decision, actor, nowMs));
  return decision.refusal?.code;
}

const accept = () =>
  when({
    type: 'AcceptInvitation',
    proof: 'link',
    password: secret('password', 'first'),
    session: secret('session', 'joined'),
  });
const signIn = (proof, hash) => when({ type: 'StartSession', proof, session: secret('session', hash) });
const sessions = () =>
  state.all('credential').flatMap(({ type, hash }) => (type === 'session' ? [hash] : []));

beforeEach(() => {
  [state, nowMs] = [new WorkspaceState('w'), 0];
  when({
    type: 'EnsureWorkspace',
    owner_email: 'owner@example.com',
    owner_token: { prefix: '', hash: 'token' },
    api_key: { prefix: '', hash: 'key' },
    invitation: secret('invitation', 'link', timeOf(1000)),
  });
});

test('a link is refused from the moment that it expires', () => {
  nowMs = 999;
  expect(accept()).toBe('stale_credential');
  nowMs = 998;
  expect(accept()).toBeUndefined();
});

test('a sign-in that was checked against a password since replaced is refused', () => {
  accept();
  when({
    type: 'ChangePassword',
    proof: 'first',
    password: secret('password', 'second'),
    keep_session: 'joined',
  });
  expect([signIn('first', 'late'), signIn('token', 'other')]).toEqual([
    'stale_credential',
    'stale_credential',
  ]);
  expect(sessions()).toEqual(['joined']);
});

test('a member keeps their 20 newest sessions', () => {
  accept();
  const hashes = Array.from({ length: 45 }, (_, at) => `session ${at + 10}`);
  for (const hash of hashes) signIn('first', hash);
  expect(sessions().sort()).toEqual(hashes.slice(-20));
});

test('a password cannot be revoked as if it were a token', () => {
  accept();
  expect(when({ type: 'RevokeCredential', id: 'mem.password.0' })).toBe('not_found');
});
