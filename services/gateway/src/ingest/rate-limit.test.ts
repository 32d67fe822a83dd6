import { expect, test } from 'vitest';
import { RateLimit } from './rate-limit.js';

test('a key may send ten seconds’ worth at once, and then waits for what it overdrew', () => {
  const limit = new RateLimit(100);
  limit.spend('a', 1000, 0);
  expect(limit.waitSeconds('a', 0)).toBe(0);
  limit.spend('a', 300, 0);
  expect([0, 2500, 3000].map((nowMs) => limit.waitSeconds('a', nowMs))).toEqual([3, 1, 0]);
  expect(limit.waitSeconds('b', 0)).toBe(0);
});

test('a long silence saves up no more than the burst', () => {
  const limit = new RateLimit(100);
  limit.spend('a', 1, 0);
  limit.spend('a', 1100, 3_600_000);
  expect(limit.waitSeconds('a', 3_600_000)).toBe(1);
});
