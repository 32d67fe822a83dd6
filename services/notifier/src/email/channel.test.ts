import { once } from 'node:events';
import { SMTPServer } from 'smtp-server';
import { expect, onTestFinished, test, vi } from 'vitest';
import { notifierSettings } from '../settings.js';
import { emailChannel } from './channel.js';

const message = {
  id: 'msg_1',
  recipient: 'owner@example.com',
  subject: 'Hello',
  body: 'Text',
  created_ms: 0,
};

async function sendThrough(handlers, { login = '', signal = new AbortController().signal } = {}) {
  const plain = { authOptional: true, allowInsecureAuth: true, disabledCommands: ['STARTTLS'] };
  const server = new SMTPServer({ ...plain, disableReverseLookup: true, closeTimeout: 1, ...handlers });
  const listening = server.on('error', () => {}).listen(0, '127.0.0.1');
  await once(listening, 'listening');
  onTestFinished(() => server.close());
  const ANDON_SMTP_URL = `smtp://${login}127.0.0.1:${listening.address().port}`;
  return emailChannel(notifierSettings({ ANDON_SMTP_URL })).send(message, signal);
}

const refusing = (responseCode, text) => ({
  onRcptTo: (_address, _session, done) => done(Object.assign(new Error(text), { responseCode })),
});

test('it signs in with the credentials of the URL', async () => {
  const onAuth = vi.fn(({ username }, _session, done) => done(null, { user: username }));
  expect(await sendThrough({ onAuth }, { login: 'andon:p%40ss@' })).toEqual({ outcome: 'delivered' });
  expect(onAuth.mock.calls[0][0]).toMatchObject({ username: 'andon', password: 'p@ss' });
});

test('an unknown recipient is final', async () => {
  expect(await sendThrough(refusing(550, '5.1.1 No such user'))).toMatchObject({
    outcome: 'refused',
    status_code: 550,
  });
});

test.each([
  [451, '4.7.1 Try again later'],
  [550, '5.7.1 Relaying denied'],
])('%i %s is worth retrying', async (code, text) => {
  await expect(sendThrough(refusing(code, text))).rejects.toThrow(text);
});

test('an attempt whose time is up hangs up', async () => {
  const timeout = new AbortController();
  await expect(sendThrough({ onRcptTo: () => timeout.abort() }, timeout)).rejects.toThrow(/closed/i);
});

test('retries back off to a minute and end after three days', () => {
  const { retryDelayMs } = emailChannel(notifierSettings({}));
  const delays = [1, 2, 5000].map((attempt_count) => retryDelayMs({ message, attempt_count }, 0));
  expect(delays).toEqual([1000, 2000, 60_000]);
  expect(retryDelayMs({ message, attempt_count: 1 }, 3 * 86_400_000 + 1)).toBeNull();
});

test.each([
  ['ANDON_SMTP_URL', 'mail.example.com:25'],
  ['ANDON_MAIL_FROM', 'Andon'],
  ['ANDON_WEBHOOK_RETRY_SECONDS', '5s,1m'],
])('a bad %s is named', (name, value) => {
  expect(() => notifierSettings({ [name]: value })).toThrow(`${name}: must`);
});
