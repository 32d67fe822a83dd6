import { appendFileSync } from 'node:fs';
import { createAgent, interrupt } from '@andon/sdk/agent';
import { callTo, fakeModel, localOperation } from '@andon/sdk/testing';
import { z } from 'zod';

export const refundOf = (amount: number) => ({
  name: 'refund_order',
  arguments: { order_id: 'A-1', amount },
});

/**
 * Refunds above `limit` need an approval. With a `ledger`, every model call and operation adds a line to that file,
 * so that several processes can be counted.
 */
export function refunds({
  steps = undefined,
  limit = 100,
  review = {},
  timeout = 120_000,
  run = undefined,
  ledger = '',
  ...options
} = {}) {
  const note = (line: string) => ledger && appendFileSync(ledger, `${line}\n`);
  const lookup = localOperation({ name: 'lookup_order', run: () => note('lookup') || { total: 250 } });
  const refund = localOperation({
    name: 'refund_order',
    kind: 'action',
    idempotency: 'unsafe_once',
    parameters: z.object({ order_id: z.string(), amount: z.number().positive() }),
    async run({ amount }, { idempotencyKey }) {
      note(`refund ${idempotencyKey}`);
      return (await run?.()) || { refunded: amount };
    },
  });
  const large = {
    name: 'large_refund',
    check: ({ operation }) =>
      operation.arguments.amount > limit ? interrupt('It is large.', review) : 'cont',
  };
  const reportResult = ({ messages }) => JSON.stringify(messages.at(-1).result);
  const scripted = fakeModel(
    ...(steps ?? [callTo('lookup_order'), { calls: [refundOf(250)] }, reportResult]),
  );
  const model = (request) => note('model') || scripted(request);
  const controls = {
    timeout,
    inputs: [{ name: 'any_input', check: () => 'cont' }],
    operations: [{ control: large, when: { kind: 'action' } }],
    outputs: [{ name: 'any_output', check: () => 'ok' }],
  };
  const agent = createAgent(
    { name: 'refunds', operations: [lookup, refund], controls },
    { model, ...options },
  );
  return { agent, refund, requests: scripted.requests };
}
