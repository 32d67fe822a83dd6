import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { aPolicy, aSubject, decisionOn } from '../../test/examples.js';
import {
  anyEnforcing,
  anyInScope,
  compilePolicies,
  depthAfter,
  initialDepth,
  neededScores,
} from '../index.js';

const retry = { type: 'retry' };
const fallback = { type: 'fallback', model: 'small' };

const anyPolicy = fc
  .record({
    action: fc.oneof(
      fc.constantFrom({ type: 'block' }, { type: 'escalate' }, fallback, retry),
      fc.integer({ min: 1, max: 5 }).map((attempts) => ({ ...retry, attempts })),
    ),
    trigger: fc.constantFrom('true', 'true', 'false', 'attempt < 2'),
    mode: fc.constantFrom('enforce', 'enforce', 'shadow', 'dry-run'),
    priority: fc.integer({ min: 0, max: 2 }),
    max_retry_depth: fc.integer({ min: 1, max: 10 }),
    max_cascade_depth: fc.integer({ min: 1, max: 20 }),
  })
  .map((draft) => (draft.action.type === 'retry' ? draft : { ...draft, max_retry_depth: undefined }));

/** Oldest first, with ids in the opposite order. */
const anyPolicies = fc
  .array(anyPolicy, { minLength: 1, maxLength: 6 })
  .map((drafts) =>
    drafts.map((draft, age) =>
      aPolicy({ ...draft, id: `pol_${9 - age}`, created_at: `202${age}-01-01T00:00:00Z` }),
    ),
  );

/** Decides one span after another, passing the depth through JSON as /v1/check does. */
function loop(policies, spans, input = {}) {
  const set = compilePolicies(policies);
  let depth = initialDepth;
  return Array.from({ length: spans }, (_, index) => {
    const stored = JSON.stringify(depth);
    const decision = decisionOn(set, { subject: aSubject({ span_id: `${index}` }), depth, ...input });
    expect(JSON.stringify(depth)).toBe(stored);
    expect(depthAfter(depth, decision.actions)).toEqual(decision.depth);
    depth = JSON.parse(JSON.stringify(decision.depth));
    return decision;
  });
}
const steps = (decisions) =>
  decisions.map(({ enforced }) => enforced?.metadata.escalation_reason ?? enforced?.type ?? 'allow');

describe('caps', () => {
  test('the retry after the last allowed one is an escalation, once', () => {
    const decisions = loop([aPolicy({ action: retry, timeout_ms: 9000, text: 'Sorry' })], 5);
    expect(steps(decisions)).toEqual(['retry', 'retry', 'retry', 'retry_threshold_exceeded', 'allow']);
    expect(decisions.map(({ attempt }) => attempt)).toEqual([0, 1, 2, 3, 3]);
    expect(decisions[3].enforced).toMatchObject({
      type: 'escalate',
      status: 'pending_approval',
      metadata: { retry_count: 3, queue: 'default', timeout_ms: 9000, text: 'Sorry' },
    });
    expect(decisions[4].evaluations[0].outcome).toBe('exhausted');
  });

  test('the retry cap is checked before attempts', () => {
    const withAttempts = (attempts) =>
      steps(loop([aPolicy({ action: { ...retry, attempts }, max_retry_depth: 2 })], 3));
    expect(withAttempts(1)).toEqual(['retry', 'allow', 'allow']);
    expect(withAttempts(2)).toEqual(['retry', 'retry', 'retry_threshold_exceeded']);
  });

  test('the cascade cap counts retries and fallbacks of all policies', () => {
    const policies = [
      aPolicy({ action: retry, max_cascade_depth: 2 }),
      aPolicy({ id: 'pol_2', action: fallback }),
    ];
    expect(steps(loop(policies, 4))).toEqual(['fallback', 'retry', 'cascade_depth_exhausted', 'allow']);
  });

  test('no mix of policies exceeds a cap', () => {
    fc.assert(
      fc.property(anyPolicies, (policies) => {
        const decisions = loop(policies, 30);
        for (const policy of policies) {
          const own = decisions
            .flatMap(({ actions }) => actions)
            .filter(({ policy_id }) => policy_id === policy.id);
          const total = (type) => own.filter((action) => action.type === type).length;
          expect(total('retry')).toBeLessThanOrEqual(
            Math.min(policy.max_retry_depth ?? 0, policy.action.attempts ?? 99),
          );
          expect(total('fallback')).toBeLessThanOrEqual(1);
          if (policy.action.type !== 'escalate') expect(total('escalate')).toBeLessThanOrEqual(1);
        }
        const calls = decisions.filter(({ enforced }) => ['retry', 'fallback'].includes(enforced?.type));
        for (const [before, { enforced, attempt }] of calls.entries()) {
          expect(attempt).toBe(before);
          expect(before).toBeLessThan(policies.find(({ id }) => id === enforced.policy_id).max_cascade_depth);
        }
      }),
      { seed: 9, numRuns: 200 },
    );
  });

  test('delays double, with jitter, up to a minute', () => {
    const policy = aPolicy({ action: { ...retry, backoff_ms: 20_000 } });
    const delays = (random) =>
      loop([policy], 3, { random }).map(({ enforced }) => enforced.metadata.delay_ms);
    expect(delays(() => 0)).toEqual([10_000, 20_000, 30_000]);
    expect(delays(() => 0.9999999)).toEqual([20_000, 40_000, 60_000]);
  });
});

test('the highest priority wins, then the severest action, then the oldest', () => {
  const order = ['block', 'escalate', 'fallback', 'retry'];
  fc.assert(
    fc.property(anyPolicies, (policies) => {
      const [winner, ...losers] = policies
        .filter(({ mode, trigger }) => mode === 'enforce' && trigger !== 'false')
        .sort(
          (a, b) => b.priority - a.priority || order.indexOf(a.action.type) - order.indexOf(b.action.type),
        );
      const { enforced, evaluations } = decisionOn(policies.toReversed());
      const superseded = evaluations.filter(({ outcome }) => outcome === 'superseded');
      expect(enforced?.policy_id).toBe(winner?.id);
      expect(superseded.map(({ policy_id }) => policy_id).sort()).toEqual(losers.map(({ id }) => id).sort());
      expect(evaluations).toHaveLength(policies.length);
    }),
    { seed: 10, numRuns: 300 },
  );
});

test('shadow and dry-run policies never change what is enforced', () => {
  const enforcedBy = (policies) => loop(policies, 12).map(({ enforced }) => enforced);
  fc.assert(
    fc.property(anyPolicies, (policies) => {
      expect(enforcedBy(policies)).toEqual(enforcedBy(policies.filter(({ mode }) => mode === 'enforce')));
    }),
    { seed: 11 },
  );
});

test('a shadow policy fires beside the winner, and meets its own cap', () => {
  const decisions = loop(
    [aPolicy({ action: retry, mode: 'shadow', max_retry_depth: 1 }), aPolicy({ id: 'pol_2' })],
    3,
  );
  expect(decisions.map(({ actions }) => actions.map(({ mode, type }) => `${mode} ${type}`))).toEqual([
    ['enforce block', 'shadow retry'],
    ['enforce block', 'shadow escalate'],
    ['enforce block'],
  ]);
});

test('a kill-switch in scope makes enforcing policies dry runs, and leaves the others', () => {
  const label = fc.constantFrom('a', 'b');
  const place = { project: label, environment: label };
  const switches = fc.array(fc.record(place, { requiredKeys: [] }), { maxLength: 2 });
  fc.assert(
    fc.property(anyPolicies, switches, fc.record(place), (policies, killSwitches, where) => {
      const subject = aSubject(where);
      const engaged = killSwitches.some((scope) =>
        Object.entries(scope).every(([key, value]) => where[key] === value),
      );
      const acting = policies.map((policy) =>
        engaged && policy.mode === 'enforce' ? { ...policy, mode: 'dry-run' } : policy,
      );
      const expected = decisionOn(acting, { subject });
      expect(decisionOn(policies, { subject, killSwitches })).toEqual({
        ...expected,
        evaluations: expected.evaluations.map((evaluation, index) => ({
          ...evaluation,
          mode: policies[index].mode,
        })),
      });
      expect(anyEnforcing(compilePolicies(policies), subject, killSwitches)).toBe(
        acting.some(({ mode }) => mode === 'enforce'),
      );
    }),
    { seed: 12, numRuns: 300 },
  );
});

test('a dry run names its action, makes none and counts nothing', () => {
  const decision = decisionOn([aPolicy({ action: retry, mode: 'dry-run' })]);
  expect(decision).toMatchObject({
    evaluations: [{ outcome: 'dry_run', action_type: 'retry' }],
    actions: [],
  });
  expect(decision.depth).toBe(initialDepth);
});

test('an action’s own parameters come before its policy’s', () => {
  const actionOf = (action, decidedBy) =>
    decisionOn([aPolicy({ action, text: 'Policy', timeout_ms: 5 })], { decidedBy }).enforced;
  expect(actionOf({ type: 'block' }, 'stream')).toMatchObject({
    status: 'requested',
    metadata: { text: 'Policy' },
  });
  expect(actionOf({ type: 'block', text: '' }, 'sdk')).toMatchObject({
    status: 'applied',
    metadata: { text: '' },
  });
  expect(actionOf({ type: 'escalate', queue: 'legal', timeout_ms: 7 }, 'check').metadata).toEqual({
    escalation_reason: 'policy',
    retry_count: 0,
    queue: 'legal',
    timeout_ms: 7,
    text: 'Policy',
  });
});

describe('scope', () => {
  const scope = { project: 'shop', environment: 'live', model: 'large', metadata: { 'user.seats': 12 } };
  const trigger = 'eval_score.a > 0 or eval_score.b > 0 or eval_score.a < 0';
  const set = compilePolicies([
    aPolicy({ scope, trigger }),
    { ...aPolicy({ id: 'old' }), archived_at: '2026-02-01' },
  ]);
  const inside = aSubject({ ...scope, metadata: { user: { seats: '12' } }, scores: { b: 1 } });

  test('a subject that fits every part is evaluated, and needs the scores that it lacks', () => {
    expect(decisionOn(set, { subject: inside }).evaluations).toHaveLength(1);
    expect(anyInScope(set, inside)).toBe(true);
    expect(neededScores(set, inside)).toEqual(['a']);
  });

  test.each([
    { project: null },
    { environment: 'test' },
    { model: 'small' },
    { metadata: {} },
    { boundary: 'input' },
  ])('%j is outside', (change) => {
    const subject = { ...inside, ...change };
    expect(decisionOn(set, { subject }).evaluations).toEqual([]);
    expect(anyInScope(set, subject)).toBe(false);
    expect(neededScores(set, subject)).toEqual([]);
  });
});
