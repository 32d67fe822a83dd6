import { setImmediate } from 'node:timers/promises';
import { Registry } from 'prom-client';
import { expect, test } from 'vitest';
import { ended, queued } from './delivery.js';
import { maxAtOnce, maxPending } from './lanes.js';
import { outboxProcessor } from './processor.js';

const message = (id, recipient = 'wh_1', event = 'action.fired') => ({
  id,
  workspace_id: 'default',
  channel: 'webhook',
  recipient,
  event,
});

/** One partition whose attempts end only when the test says. */
function open(restored = []) {
  const outbox = new Map(restored.map((delivery) => [delivery.message.id, delivery]));
  const [started, logged] = [new Map(), []];
  const courier = { deliver: ({ id }) => new Promise((finish) => started.set(id, finish)) };
  const channel = { timeoutMs: 10_000, retryDelayMs: () => 1000 };
  const channels = { webhook: channel, email: channel };
  const handler = outboxProcessor({ channels, courier }, { metrics: new Registry() }).open({
    store: () => outbox,
  });
  const effects = (laterMs = 0) => ({ nowMs: Date.now() + laterMs, emit: ({ value }) => logged.push(value) });
  return {
    outbox,
    started,
    logged,
    close: handler.close,
    tick: (laterMs?) => handler.tick(effects(laterMs)),
    add: (one) => handler.handle({ value: { message_id: one.id, message: one } }, effects()),
    report: (message_id, outcome) =>
      handler.handle({ value: { message_id, attempt: { outcome } } }, effects()),
  };
}

function crowded(count) {
  const partition = open();
  for (let at = 0; at < count; at++) partition.add(message(`slow-${at}`));
  return partition;
}

test('nothing is sent before its batch has committed, nor twice while it is under way', () => {
  const { add, tick, started } = open();
  add(message('a'));
  expect(started.size).toBe(0);
  tick();
  expect(started.delete('a')).toBe(true);
  add(message('a'));
  tick(60_000);
  expect(started.size).toBe(0);
});

test('a recipient that hangs holds up neither another, nor its own kill-switch events', async () => {
  const { add, tick, started } = crowded(100);
  add(message('other', 'wh_2'));
  add(message('brake', 'wh_1', 'killswitch.engaged'));
  tick();
  expect([...started.keys()].slice(maxAtOnce)).toEqual(['other', 'brake']);
  started.get('slow-0')();
  await setImmediate();
  expect([...started.keys()].slice(maxAtOnce + 2)).toEqual([`slow-${maxAtOnce}`]);
});

test('past the bound a message is logged as dropped, until there is room again', () => {
  const { add, report, logged, outbox } = crowded(maxPending);
  add(message('over'));
  add(message('brake', 'wh_1', 'killswitch.engaged'));
  report('slow-0', 'delivered');
  add(message('next'));
  expect(logged.slice(maxPending).map(({ status }) => status)).toEqual([
    'dropped',
    'pending',
    'delivered',
    'pending',
  ]);
  expect(outbox.size).toBe(maxPending + 1);
});

test('a new owner waits for the result of what the last one may be sending', () => {
  const { tick, report, started } = open([queued(message('sent'), 0), queued(message('lost'), 0)]);
  tick(5000);
  report('sent', 'delivered');
  tick(60_000);
  expect([...started.keys()]).toEqual(['lost']);
});

test('a new message does not wait with those that were taken over', () => {
  const { add, tick, started } = open([queued(message('old'), 0)]);
  add({ ...message('new', 'owner@example.com', 'killswitch.engaged'), channel: 'email' });
  tick();
  expect([...started.keys()]).toEqual(['new']);
});

test('a sent email is remembered for two weeks, and not sent again', () => {
  const email = (id) => ({ ...message(id, 'owner@example.com'), channel: 'email' });
  const sent = (id, daysAgo) => ({
    ...ended(queued(email(id), 0), 'delivered'),
    attempts: [{ started_ms: Date.now() - daysAgo * 86_400_000 }],
  });
  const { add, report, tick, started, outbox } = open([sent('old', 15), sent('recent', 8)]);
  add(email('new'));
  report('new', 'delivered');
  for (const id of ['new', 'recent']) {
    add(email(id));
    report(id, 'failed');
  }
  tick(3_600_000);
  expect([[...outbox.keys()], started.size]).toEqual([['recent', 'new'], 0]);
});

test('a partition that was lost starts nothing more', async () => {
  const { tick, close, started } = crowded(100);
  tick();
  close();
  started.get('slow-0')();
  await setImmediate();
  expect(started.size).toBe(maxAtOnce);
});
