import { createAgent, defineOperation, requireApproval } from '@andon/sdk/agent';
import { callTo, fakeModel } from '@andon/sdk/testing';
import { z } from 'zod';

/** Never change this spec: the recorded snapshots belong to it. Its clock stands still, so their reviews stay open. */
export function recordedAgent() {
  const refund = defineOperation({
    name: 'refund_order',
    kind: 'action',
    idempotency: 'unsafe_once',
    parameters: z.object({ order_id: z.string(), amount: z.number().positive() }),
    run: ({ order_id, amount }) => `Refunded ${amount} for ${order_id}`,
  });
  const controls = { operations: [{ control: requireApproval(), when: { kind: 'action' } }] };
  const model = fakeModel(
    callTo('refund_order', { order_id: 'A-1', amount: 250 }),
    ({ messages }) => `${messages.at(-1).result}.`,
  );
  return createAgent(
    { name: 'refunds', instructions: 'Help with orders.', operations: [refund], controls },
    { model, snapshotSecret: 'only-for-the-compatibility-fixtures', now: () => Date.UTC(2026, 0, 1) },
  );
}
