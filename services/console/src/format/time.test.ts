import { expect, test } from 'vitest';
import { formatDuration, formatLatency } from './time.js';

test.each([
  [-5000, '0s'],
  [59_999, '59s'],
  [245_000, '4m 05s'],
  [3_600_000, '1h 00m'],
  [93_600_000, '1d 02h'],
])('a duration of %d ms reads as %s', (ms, text) => expect(formatDuration(ms)).toBe(text));

test.each([
  [0.2, '0 ms'],
  [999.7, '1.00 s'],
  [61_000, '1m 01s'],
])('a latency of %d ms reads as %s', (ms, text) => expect(formatLatency(ms)).toBe(text));
