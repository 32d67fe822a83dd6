import { mkdtemp, readdir, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startMailReceiver } from '@andon/infra';
import { topics } from '@andon/schemas/topics';
import { startStack } from '@andon/test/stack';
import { until } from '@andon/test/until';
import kafkajs from 'kafkajs';
import { simpleParser } from 'mailparser';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';

const folder = await mkdtemp(join(tmpdir(), 'andon-mail-'));
let receiver;
let stack;
let notifier;
let owners;

beforeAll(async () => {
  receiver = await startMailReceiver(folder);
  stack = await startStack({
    services: ['gateway', 'control'],
    env: {
      ANDON_SMTP_URL: receiver.url,
      ANDON_MAIL_FROM: 'Andon <andon@example.com>',
      ANDON_PUBLIC_URL: 'https://andon.example.com',
    },
  });
  notifier = await stack.start('notifier');
  owners = ['owner@example.com', (await stack.member('owner')).email].sort();
  await stack.member('viewer');
});
afterEach(() => stack.owner.must('POST', '/v1/control/killswitch/disable', {}));
afterAll(async () => {
  await stack?.stop();
  await receiver?.stop();
  await rm(folder, { recursive: true });
});

const engage = (reason, scope?) =>
  stack.owner.must('POST', '/v1/control/killswitch/enable', { reason, scope });

async function mailAbout(reason) {
  const names = (await readdir(folder)).filter((name) => name.endsWith('.eml'));
  const all = await Promise.all(names.map(async (name) => simpleParser(await readFile(join(folder, name)))));
  return all.filter(({ text }) => text.includes(reason));
}

const recipientsOf = async (reason) => (await mailAbout(reason)).map(({ to }) => to.text).sort();
const arrived = (reason) => expect.poll(() => recipientsOf(reason), { timeout: 90_000 }).toEqual(owners);

/** A later engagement has been mailed and the outbox is empty, so nothing more can come for earlier ones. */
async function settled(marker) {
  await engage(marker, { project: marker });
  await arrived(marker);
  const pending = notifier.metrics.getSingleMetric('andon_notifications_pending');
  await until('an empty outbox', async () => (await pending.get()).values[0].value === 0);
}

test('each owner gets one email that lists every affected key and policy', async () => {
  const newKey = (name, project) => stack.owner.must('POST', '/v1/apikeys', { name, project });
  const inScope = await newKey('Café <b>bot</b>', 'support');
  const [elsewhere, revoked] = [await newKey('billing', 'billing'), await newKey('old', null)];
  await stack.owner.must('DELETE', `/v1/apikeys/${revoked.id}`);
  const policy = { name: 'No leaks', trigger: 'output contains "x"', action: { type: 'block' } };
  await stack.owner.must('POST', '/v1/policies', policy);
  await engage('false positives', { project: 'support' });
  await engage('false positives', { project: 'support' });
  await settled('after-first');

  const mails = await mailAbout('false positives');
  expect(await recipientsOf('false positives')).toEqual(owners);
  expect(new Set(mails.map(({ messageId }) => messageId)).size).toBe(2);
  for (const { subject, text, html, from, messageId } of mails) {
    expect(subject).toBe('[Andon] Kill-switch engaged for project support (default)');
    expect([from.value[0].address, html]).toEqual(['andon@example.com', false]);
    expect(messageId).toMatch(/^<msg_[0-9a-f]{32}@example\.com>$/);
    for (const part of ['API keys (2)', 'Set-up key', `Café <b>bot</b> (${inScope.prefix})`, 'No leaks'])
      expect(text).toContain(part);
    expect(text).toContain('https://andon.example.com');
    for (const absent of [elsewhere.prefix, revoked.prefix, inScope.key]) expect(text).not.toContain(absent);
  }
});

test('line breaks in a scope or a reason start no header and no line', async () => {
  await engage('pasted\nAffected API keys (0):', { project: 'a\r\nX-Extra: 1' });
  await arrived('pasted');
  const [{ headers, text }] = await mailAbout('pasted');
  expect(headers.has('x-extra')).toBe(false);
  expect(text.match(/^Affected API keys/gm)).toHaveLength(1);
});

test('a mail outage does not hold up the switch, and the email follows it, through a restart', async () => {
  await receiver.stop();
  expect((await engage('during the outage')).active).toBe(true);
  const failures = async () =>
    (await stack.read(topics.outbox)).filter(({ attempts }) => attempts.at(-1)?.outcome === 'failed');
  await until('a failed attempt for each owner', async () => (await failures()).length >= 2);
  notifier = await stack.restart('notifier');
  receiver = await startMailReceiver(folder, Number(new URL(receiver.url).port));
  await arrived('during the outage');

  const sentAs = (await mailAbout('during the outage')).map(({ messageId }) => messageId);
  for (const { message } of await failures()) expect(sentAs).toContain(`<${message.id}@example.com>`);
});

test('a second copy, a stop right after sending and lost offsets send nothing again', async () => {
  await stack.start('notifier');
  await engage('only once');
  await arrived('only once');
  await stack.halt('notifier');

  const brokers = stack.env.ANDON_KAFKA_BROKERS.split(',');
  const admin = new kafkajs.Kafka({ brokers, logLevel: kafkajs.logLevel.NOTHING }).admin();
  await admin.connect();
  const groups = ['notifier', 'notifier-audit'].map((name) => `${stack.env.ANDON_TOPIC_PREFIX}.${name}`);
  await admin.deleteGroups(groups).finally(() => admin.disconnect());

  await engage('while it was down', { environment: 'staging' });
  notifier = await stack.start('notifier');
  await settled('after-replay');
  for (const reason of ['false positives', 'during the outage', 'only once', 'while it was down'])
    expect(await recipientsOf(reason), reason).toEqual(owners);
});
