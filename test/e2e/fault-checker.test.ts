import { nextEntry } from '@andon/audit-chain';
import { expect, test } from 'vitest';
import { breachesIn } from '../faults/checker.js';
import { noticedTampering } from '../faults/tampering.js';

function chainOf(...drafts) {
  let head = { seq: 0, time: new Date(0).toISOString(), hash: '0'.repeat(64) };
  const actor = { type: 'system', id: 'test', name: 'test' };
  return drafts.map(([event, id, data = {}]) => {
    head = nextEntry(head, { event, actor, resource: { type: 'any', id, name: id }, data }, 0);
    return { workspace_id: 'default', ...head };
  });
}

/** A trace that is retried once and then escalated, approved and claimed, and a pull of the kill-switch. */
function cleanRun() {
  const steps = ['retry', 'escalate'];
  const tables = () => ({
    spans: ['a', 'b'],
    actions: ['a', 'b'],
    reviews: ['a'],
    audit_entries: ['a', 'b', 'c'],
    dead_letters: [],
  });
  return {
    ledger: {
      spans: steps.map((type) => ({
        traceId: 't',
        spanId: type,
        policyIds: ['p'],
        due: { policyId: 'p', type },
      })),
      retryCaps: { p: 1 },
      verdicts: [{ reviewId: 'escalate', status: 'approved' }],
      claims: [{ reviewId: 'escalate', claimId: 'a' }],
      changes: [{ event: 'killswitch.engaged', mark: '<pull>' }],
    },
    decisions: [
      ...steps.flatMap((type) => {
        const subject = { trace_id: 't', span_id: type, policy_id: 'p', mode: 'enforce' };
        return [
          { ...subject, event: 'policy_evaluation', outcome: 'fired' },
          { ...subject, event: 'action', id: type, type },
        ];
      }),
      { event: 'review_outcome', action_id: 'escalate', status: 'approved' },
    ],
    audit: chainOf(
      ['review.approved', 'escalate'],
      ['killswitch.engaged', '*', { reason: '<pull>' }],
      ['operation.claimed', 'escalate'],
    ),
    notifications: [
      { message_id: 'm', message: {} },
      { message_id: 'm', message: null },
    ],
    live: tables(),
    replayed: tables(),
  };
}

const overlooked = (evidence) =>
  Object.entries(noticedTampering(evidence)).flatMap(([way, seen]) => (seen ? [] : [way]));

test('a clean run has no breach, and each way to spoil it gives its own', () => {
  expect(breachesIn(cleanRun())).toEqual([]);
  expect(overlooked(cleanRun())).toEqual([]);
});

test('a run that proves nothing about claims or retries does not pass', () => {
  const run = cleanRun();
  run.ledger.claims = [];
  run.decisions = run.decisions.filter(({ type }) => type !== 'retry');
  expect(overlooked(run)).toEqual(expect.arrayContaining(['a second claim', 'a retry past the cap']));
});

test.each([
  [
    'a policy that should have fired and says that it did not',
    (run) => run.decisions.splice(0, 2, { ...run.decisions[0], outcome: 'not_matched' }),
    't,retry,p,retry has 0 enforcements, not 1',
  ],
  [
    'an evaluation of a span that nobody sent',
    (run) => run.decisions.push({ ...run.decisions[0], trace_id: 'other' }),
    'other,retry,p has evaluations that nothing called for',
  ],
  [
    'an audit entry with another outcome',
    (run) => Object.assign(run, { audit: chainOf(['review.rejected', 'escalate']) }),
    'escalate,review.approved has 0 audited outcomes, not 1',
  ],
  [
    'a chain that is whole but has lost its end',
    (run) => run.audit.pop(),
    'escalate has 0 audited claims, not 1',
  ],
  [
    'a release of which only the pull was audited',
    (run) => run.ledger.changes.push({ event: 'killswitch.released', mark: '<pull>' }),
    'killswitch.released <pull> is not in the audit log',
  ],
  [
    'a claim of a rejected operation',
    (run) => Object.assign(run.decisions.at(-1), { status: 'rejected' }),
    'escalate was claimed without approval',
  ],
  ['a dead letter', (run) => run.live.dead_letters.push('a'), 'dead_letters has 1 rows, not 0'],
])('it notices %s', (_, spoil, breach) => {
  const run = cleanRun();
  spoil(run);
  expect(breachesIn(run)).toContain(breach);
});
