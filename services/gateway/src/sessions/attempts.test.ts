import { beforeEach, expect, test } from 'vitest';
import { Attempts } from './attempts.js';

let nowMs;
let attempts;
beforeEach(() => {
  nowMs = 0;
  attempts = new Attempts(() => nowMs);
});

const wrong = (client, account) => attempts.guess(client, account, async () => undefined);
const right = (client, account) => attempts.guess(client, account, async () => 'in');
const times = (length, guess) => Promise.all(Array.from({ length }, (_, at) => guess(at)));

test('ten failures shut one client out of one account for the rest of 15 minutes', async () => {
  await times(10, () => wrong('here', 'owner'));
  nowMs = 60_000;
  await expect(right('here', 'owner')).rejects.toMatchObject({ status: 429, retryAfterSeconds: 840 });
  expect([await right('there', 'owner'), await right('here', 'viewer')]).toEqual(['in', 'in']);
  nowMs = 900_000;
  expect(await right('here', 'owner')).toBe('in');
});

test.each([
  ['one client at many accounts', (at) => wrong('here', `account ${at}`)],
  ['many clients at one account', (at) => wrong(`client ${at}`, 'owner')],
  ['one client at links', () => wrong('here', undefined)],
])('%s gets 100 tries', async (_, guess) => {
  await times(100, guess);
  await expect(guess(100)).rejects.toMatchObject({ code: 'too_many_attempts' });
});

test('successes and faults of ours cost nothing', async () => {
  for (let at = 0; at < 11; at++) {
    expect(await right('here', 'owner')).toBe('in');
    await expect(attempts.guess('here', 'owner', () => Promise.reject(new Error('Down')))).rejects.toThrow(
      'Down',
    );
  }
});
