import { actionIdPattern, reviewCommandKey } from '@andon/schemas/reviews';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { aPolicy, aSubject, decisionOn } from '../../test/examples.js';
import { actionIdOf, compilePolicies, fingerprintOf } from '../index.js';

const subject = aSubject();
const count = 4000;
/** Ids that differ by one digit are the hard case for a weak hash. */
const traceIds = Array.from({ length: count }, (_, index) => `trace-${index}`);
const percent = fc.integer({ min: 0, max: 100 });

const picks = (policies, fields) =>
  decisionOn(policies, { subject: { ...subject, ...fields } }).evaluations.map(
    ({ in_rollout }) => in_rollout,
  );

function expectShare(hits, share) {
  const deviation = Math.sqrt(count * share * (1 - share));
  expect(Math.abs(hits - count * share)).toBeLessThanOrEqual(4.5 * deviation);
}

test('each policy takes its share, independently of the other', () => {
  fc.assert(
    fc.property(fc.nat(), percent, percent, (number, first, second) => {
      const set = compilePolicies([
        aPolicy({ id: `pol_${number}a`, rollout_pct: first }),
        aPolicy({ id: `pol_${number}b`, rollout_pct: second }),
      ]);
      const picked = traceIds.map((trace_id) => picks(set, { trace_id }));
      expectShare(picked.filter(([a]) => a).length, first / 100);
      expectShare(picked.filter(([, b]) => b).length, second / 100);
      expectShare(picked.filter(([a, b]) => a && b).length, (first * second) / 10_000);
    }),
    { seed: 5, numRuns: 10, examples: [[1, 0, 100]] },
  );
});

test('a trace stays in through other spans, edits and any rise of the share', () => {
  fc.assert(
    fc.property(fc.string(), percent, percent, (trace_id, a, b) => {
      const [before] = picks([aPolicy({ rollout_pct: Math.min(a, b) })], { trace_id });
      const edited = (rollout_pct) => [aPolicy({ rollout_pct, version: 2, name: 'Renamed' })];
      expect(picks(edited(Math.min(a, b)), { trace_id, span_id: 'other' })).toEqual([before]);
      if (before) expect(picks(edited(Math.max(a, b)), { trace_id })).toEqual([true]);
    }),
    { seed: 6, numRuns: 300 },
  );
});

test('by session, a session’s traces go together and a trace with none goes by its id', () => {
  const bySession = compilePolicies([aPolicy({ rollout_pct: 50, rollout_by: 'session' })]);
  const byTrace = compilePolicies([aPolicy({ rollout_pct: 50 })]);
  fc.assert(
    fc.property(fc.string({ minLength: 1 }), fc.string(), fc.string(), (session_id, one, other) => {
      expect(picks(bySession, { session_id, trace_id: one })).toEqual(
        picks(bySession, { session_id, trace_id: other }),
      );
      expect(picks(bySession, { trace_id: one })).toEqual(picks(byTrace, { session_id, trace_id: one }));
    }),
    { seed: 7 },
  );
});

test('a match outside the rollout is recorded and does not fire', () => {
  expect(decisionOn([aPolicy({ rollout_pct: 0 })])).toMatchObject({
    evaluations: [{ matched: true, in_rollout: false, outcome: 'not_in_rollout' }],
    actions: [],
  });
});

test('ids and rollouts are the same in every release', () => {
  const { evaluations, actions } = decisionOn([aPolicy()]);
  const half = [aPolicy({ rollout_pct: 50 })];
  const taken = traceIds.slice(0, 24).map((trace_id) => Number(picks(half, { trace_id })[0]));
  expect([evaluations[0].id, actions[0].id, fingerprintOf('a'), taken.join('')]).toMatchInlineSnapshot(`
    [
      "evl_1c17fd026aba0fc33a7101b266e53f34746a39d7",
      "act_42e2c83afe3b54fd73f5f7857aecde98",
      7155150740405271,
      "111100110110111110110000",
    ]
  `);
});

test('ids depend on trace, span, boundary and policy, and on nothing else', () => {
  const idsOf = (policy, fields, decidedBy = 'stream') => {
    const { evaluations, actions } = decisionOn([aPolicy(policy)], { subject: aSubject(fields), decidedBy });
    return [evaluations[0].id, actions[0].id];
  };
  expect(idsOf({ version: 9 }, { output: 'other' }, 'sdk')).toEqual(idsOf({}, {}));
  const variants = [
    idsOf({}, {}),
    idsOf({ id: 'pol_2' }, {}),
    idsOf({ boundary: 'input' }, { boundary: 'input' }),
    idsOf({}, { trace_id: 'trace-1s', span_id: 'pan-1' }),
    ...[null, '', 'null'].map((span_id) => idsOf({}, { span_id })),
  ];
  expect(new Set(variants.flat()).size).toBe(2 * variants.length);
});

test('a trace’s action ids lead to one key of review commands', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'binary' }), fc.string(), (traceId, part) => {
      expect(actionIdOf(traceId, part)).toMatch(actionIdPattern);
      expect(reviewCommandKey('ws', actionIdOf(traceId, part))).toBe(
        reviewCommandKey('ws', actionIdOf(traceId)),
      );
    }),
    { seed: 8 },
  );
});

test('half a million similar spans have distinct fingerprints', () => {
  const seen = new Set();
  for (const traceId of traceIds)
    for (let span = 0; span < 125; span++) seen.add(fingerprintOf(traceId, `${span}`));
  expect(seen.size).toBe(500_000);
});
