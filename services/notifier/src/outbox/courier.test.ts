import { expect, test, vi } from 'vitest';
import { Courier } from './courier.js';

const message = { id: 'msg_1', workspace_id: 'default', channel: 'webhook', recipient: 'wh_1' };

function courierWith(send, publish = vi.fn()) {
  const context = { stream: { publisher: () => ({ publish }) }, stopping: new AbortController().signal };
  const reported = () => publish.mock.calls.map(([[{ value }]]) => value.attempt);
  return { courier: new Courier({ webhook: { timeoutMs: 20, send } }, context), reported };
}

test('an attempt that never ends is aborted and reported as failed', async () => {
  const send = vi.fn(() => new Promise(() => {}));
  const { courier, reported } = courierWith(send);
  await courier.deliver(message);
  expect(reported()).toMatchObject([{ outcome: 'failed', error: 'No answer within 0.02 s.' }]);
  expect(send.mock.calls[0][1].aborted).toBe(true);
});

test('while Kafka is away the result is reported again, and the message is not sent again', async () => {
  const send = vi.fn(async () => ({ outcome: 'delivered' }));
  const { courier, reported } = courierWith(send, vi.fn().mockRejectedValueOnce(new Error('unavailable')));
  void courier.deliver(message);
  await courier.drain();
  expect(reported()).toMatchObject([{ outcome: 'delivered' }, { outcome: 'delivered' }]);
  expect(send).toHaveBeenCalledOnce();
});
