import { ChainVerifier } from '@andon/audit-chain';
import { beforeEach, describe, expect, test } from 'vitest';
import { decide } from './decide.js';
import { evolve, journalOf } from './journal.js';
import { WorkspaceState } from './workspace-state.js';

const actor = { type: 'member', id: 'm', name: 'owner@example.com' };
const token = (name) => ({ prefix: name, hash: `hash-of-${name}` });
const founding = {
  type: 'EnsureWorkspace',
  owner_email: actor.name,
  owner_token: token('o'),
  api_key: token('k'),
  restore: false,
};

let state;
let audit;
let ids;

function when(command) {
  const situation = {
    state,
    actor,
    now: '2026-01-01T00:00:00.000Z',
    newId: (prefix) => `${prefix}_${++ids}`,
    isFirstWorkspace: true,
  };
  const decision = decide(situation, command);
  if (decision.refusal) return decision.refusal;
  const journal = journalOf(state, decision, actor, 0);
  evolve(state, journal);
  audit.push(...journal.audit);
  return decision.result;
}

beforeEach(() => {
  [state, audit, ids] = [new WorkspaceState('w'), [], 0];
  when(founding);
});

describe('policies', () => {
  const retry = { name: 'Retry', trigger: 'span.error_type = "rate_limit"', action: { type: 'retry' } };
  const create = (fields) => when({ type: 'CreatePolicy', policy: { ...retry, ...fields } });
  const edit = ({ id }, patch, if_version) => when({ type: 'EditPolicy', id, patch, if_version });

  test('get the defaults of the design', () => {
    expect(create()).toMatchObject({
      version: 1,
      mode: 'enforce',
      rollout_pct: 100,
      max_retry_depth: 3,
      max_cascade_depth: 5,
      timeout_ms: 300_000,
    });
  });

  test('made in one instant still have an order', () => {
    expect(create().created_at < create({ name: 'Second' }).created_at).toBe(true);
  });

  test('a default cascade cap follows the retry cap, and a chosen one stays', () => {
    expect(edit(create(), { max_retry_depth: 10 }).max_cascade_depth).toBe(12);
    expect(edit(create({ name: 'b', max_cascade_depth: 2 }), { max_retry_depth: 10 }).max_cascade_depth).toBe(
      2,
    );
  });

  test('an edit may change one action parameter, the action’s type, or restore a default', () => {
    const policy = create({ priority: 5 });
    expect(edit(policy, { action: { attempts: 2 } }).action).toEqual({
      type: 'retry',
      attempts: 2,
      backoff_ms: 200,
    });
    expect(edit(policy, { action: { type: 'block' } })).not.toHaveProperty('max_retry_depth');
    expect(edit(policy, { priority: null })).toMatchObject({ priority: 0, version: 4 });
  });

  test('sending back what was read changes nothing', () => {
    const policy = create();
    expect(edit(policy, policy)).toEqual(policy);
    expect(audit.at(-1).event).toBe('policy.created');
  });

  test('an edit of a version that is no longer current is refused', () => {
    const policy = create();
    edit(policy, { rollout_pct: 5 }, 1);
    expect(edit(policy, { rollout_pct: 9 }, 1)).toMatchObject({ code: 'version_conflict' });
    expect(audit.at(-1)).toMatchObject({
      event: 'policy.rollout_changed',
      data: { before: { rollout_pct: 100 }, after: { rollout_pct: 5 } },
    });
  });

  test('a name is taken only while its policy is live', () => {
    const { id } = create();
    expect(create()).toMatchObject({ code: 'name_taken' });
    when({ type: 'ArchivePolicy', id });
    expect(create().version).toBe(1);
    expect(edit({ id }, { priority: 1 })).toMatchObject({ code: 'archived' });
  });
});

describe('the kill-switch', () => {
  const engage = (scope) => when({ type: 'EngageKillSwitch', scope, reason: 'why' });

  test('lists the live keys that can send into its scope', () => {
    for (const project of ['a', 'b'])
      when({ type: 'CreateApiKey', name: project, project, token: token(project) });
    when({
      type: 'RevokeApiKey',
      id: when({ type: 'CreateApiKey', name: 'old', project: 'a', token: token('x') }).id,
    });
    engage({ project: 'a' });
    expect(audit.at(-1).data.api_keys.map(({ name }) => name)).toEqual(['Set-up key', 'a']);
  });

  test('is engaged once however often it is pulled', () => {
    engage({});
    engage({});
    expect(audit.filter(({ event }) => event === 'killswitch.engaged')).toHaveLength(1);
  });

  test('a release lifts its own scope, or with no scope all', () => {
    for (const scope of [{}, { project: 'a' }, { environment: 'e' }]) engage(scope);
    when({ type: 'ReleaseKillSwitch', scope: {} });
    expect(state.engaged).toHaveLength(2);
    when({ type: 'ReleaseKillSwitch' });
    expect(state.engaged).toEqual([]);
  });
});

test('the last owner can be neither removed nor demoted', () => {
  const [{ id }] = state.all('member');
  expect(when({ type: 'RemoveMember', id }).code).toBe('last_owner');
  expect(when({ type: 'EditMember', id, role: 'viewer' }).code).toBe('last_owner');
  when({ type: 'AddMember', email: 'second@example.com', name: null, role: 'owner', credentials: [] });
  when({ type: 'RemoveMember', id });
  expect(state.all('credential')).toEqual([]);
});

test('founding again changes nothing, unless it is to restore access', () => {
  const entries = audit.length;
  expect(when({ ...founding, api_key: token('new') })).toEqual({ created: false });
  expect(audit).toHaveLength(entries);
  when({ ...founding, api_key: token('new'), restore: true });
  expect(audit.slice(entries).map(({ event }) => event)).toEqual(['api_key.created']);
});

test('the entries form a chain and hold no token hash', () => {
  const verifier = new ChainVerifier();
  for (const entry of audit) verifier.add(entry);
  expect(verifier).toMatchObject({ entries: 4, broken: undefined });
  expect(JSON.stringify(audit)).not.toContain('hash-of-');
});
