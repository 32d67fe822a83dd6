import { expect, test } from 'vitest';
import { afterAttempt, queued } from './delivery.js';

const fresh = queued({ id: 'msg_1' }, 0);
const twoRetries = { retryDelayMs: ({ attempt_count }) => [1000, 5000][attempt_count - 1] ?? null };
const attempt = (outcome, started_ms = 100, more = {}) => ({ outcome, started_ms, duration_ms: 20, ...more });
const after = (...attempts) =>
  attempts.reduce((state, one) => afterAttempt(state, one, twoRetries, 0), fresh);

test.each([
  ['delivered', 'delivered', 1],
  ['refused', 'failed', 1],
  ['cancelled', 'cancelled', 0],
])('a %s attempt ends the delivery as %s', (outcome, status, attempt_count) => {
  expect(after(attempt(outcome))).toMatchObject({ status, attempt_count, next_attempt_ms: null });
});

test('failures follow the schedule, and then end the delivery', () => {
  const failures = [100, 2000, 8000].map((at) => attempt('failed', at));
  expect(after(failures[0])).toMatchObject({ status: 'pending', next_attempt_ms: 1120 });
  expect(after(failures[0], failures[1]).next_attempt_ms).toBe(7020);
  expect(after(...failures)).toMatchObject({ status: 'failed', attempt_count: 3, next_attempt_ms: null });
});

test('jitter adds at most a tenth', () => {
  expect(afterAttempt(fresh, attempt('failed'), twoRetries, 1).next_attempt_ms).toBe(1220);
});

test('Retry-After lengthens the wait, up to an hour', () => {
  const waitFor = (retry_after_ms) => after(attempt('failed', 100, { retry_after_ms })).next_attempt_ms - 120;
  expect([10, 30_000, 1e12].map(waitFor)).toEqual([1000, 30_000, 3_600_000]);
});

test('an attempt that is reported twice counts once', () => {
  expect(after(attempt('failed'), attempt('failed')).attempt_count).toBe(1);
});

test('only the last ten attempts are kept', () => {
  let delivery = fresh;
  for (let at = 1; at <= 50; at++)
    delivery = afterAttempt(delivery, attempt('failed', at), { retryDelayMs: () => 1 }, 0);
  expect([delivery.attempt_count, delivery.attempts.length, delivery.attempts[0].started_ms]).toEqual([
    50, 10, 41,
  ]);
});
