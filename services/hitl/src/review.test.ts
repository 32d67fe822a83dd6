import { expect, test } from 'vitest';
import { auditOf } from './announcements.js';
import { claim, recordResult } from './claim.js';
import { decideVerdict, expiredIfDue, opened } from './review.js';

const owner = { type: 'member', id: 'm', name: 'owner@example.com' };
const pending = opened({ id: 'r', boundary: 'operation', timeout_ms: 100, digest: 'd' }, 0);
const at = (nowMs, verdict, review = pending) =>
  decideVerdict(expiredIfDue(review, nowMs), verdict, owner, nowMs);
const approved = at(1, { type: 'Approve' }).review;
const claimAs = (review, claim_id, nowMs = 2, digest = 'd') =>
  claim(review, { claim_id, digest, lease_ms: 10 }, nowMs);

test('approves before the deadline and not at it', () => {
  expect(at(99, { type: 'Approve' }).review).toMatchObject({ status: 'approved', reviewer: owner });
  expect(at(100, { type: 'Approve' }).refusal).toMatchObject({
    code: 'already_decided',
    details: { status: 'expired' },
  });
});

test('an outcome is final', () => {
  expect(at(2, { type: 'Reject' }, approved).refusal.details.status).toBe('approved');
  expect(expiredIfDue(approved, 1000)).toBe(approved);
});

test('an edit must fit what is under review, and is audited by its hash', () => {
  expect(at(1, { type: 'Approve', edit: { output: 'x' } }).refusal.kind).toBe('invalid');
  const { review } = at(1, { type: 'Approve', edit: { arguments: { to: 'private text' } } });
  expect(auditOf(pending, review).data.edit_sha256).toMatch(/^[0-9a-f]{64}$/);
  expect(JSON.stringify(auditOf(pending, review))).not.toContain('private text');
});

test('only an approval of the same digest can be claimed, and only once', () => {
  expect(claimAs(pending, 'a').refusal.code).toBe('not_approved');
  expect(claimAs(approved, 'a', 2, 'other').refusal.code).toBe('digest_mismatch');
  const { review } = claimAs(approved, 'a');
  expect(claimAs(review, 'a').review).toBe(review);
  expect(claimAs(review, 'b', 1_000_000).refusal.code).toBe('already_claimed');
});

test('only the claimer records the result, once', () => {
  const claimed = claimAs(approved, 'a').review;
  expect(recordResult(claimed, { claim_id: 'b', result: 1 }).refusal.code).toBe('not_claimer');
  const { review } = recordResult(claimed, { claim_id: 'a', result: 1 });
  expect(recordResult(review, { claim_id: 'a', error: 'late' }).review.claim).toMatchObject({
    status: 'succeeded',
    result: 1,
  });
  expect(auditOf(claimed, review).event).toBe('operation.succeeded');
});
