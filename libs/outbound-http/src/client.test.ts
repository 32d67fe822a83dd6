import { expect, test } from 'vitest';
import { GuardedClient, retryAfterMs } from './client.js';

test('a look-up that hangs does not outlast the request’s signal', async () => {
  const timeout = new AbortController();
  const client = new GuardedClient([], () => new Promise(() => timeout.abort()));
  const url = new URL('http://hooks.invalid/');
  await expect(client.post({ url, headers: {}, body: '{}', signal: timeout.signal })).rejects.toThrow(
    'aborted',
  );
});

test.each([
  ['7', 7000],
  ['0.25', 250],
  ['Thu, 01 Jan 2015 00:00:00 GMT', 0],
  ['soon', undefined],
  [undefined, undefined],
])('Retry-After: %s', (value, ms) => {
  expect(retryAfterMs({ headers: { 'retry-after': value } })).toBe(ms);
});
