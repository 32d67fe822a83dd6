import type { Andon } from '@andon/sdk';
import {
  block,
  type Control,
  createAgent,
  defineOperation,
  type InputContext,
  interrupt,
  loadSpec,
  type OperationContext,
  type OutputContext,
} from '@andon/sdk/agent';
import { callTo, fakeModel } from '@andon/sdk/testing';
import { z } from 'zod';

const refundArguments = z.object({ order_id: z.string(), amount: z.number().positive() });

const lookup_order = defineOperation({
  name: 'lookup_order',
  idempotency: 'pure',
  parameters: z.object({ order_id: z.string() }),
  run: ({ order_id }) => ({ order_id, total: 250, status: 'arrived broken' }),
});

const refund_order = defineOperation({
  name: 'refund_order',
  kind: 'action',
  source: 'payments',
  idempotency: 'unsafe_once',
  parameters: refundArguments,
  run({ order_id, amount }, { idempotencyKey }) {
    console.log(`Payments: refunding ${amount} for ${order_id} with idempotency key ${idempotencyKey}`);
    return `${amount} for order ${order_id}`;
  },
});

const no_secrets: Control<InputContext> = {
  name: 'no_secrets',
  check: ({ input }) => (/password|\bsk-\w+/i.test(input) ? block('The input holds a secret.') : 'cont'),
};

const require_refund_approval: Control<OperationContext<z.infer<typeof refundArguments>>> = {
  name: 'require_refund_approval',
  check: ({ operation }) => interrupt(`A refund of ${operation.arguments.amount} needs an owner's approval.`),
};

const safe_reply: Control<OutputContext> = {
  name: 'safe_reply',
  check: ({ text }) => (/\d{13,19}/.test(text) ? block('The reply may hold a card number.') : 'cont'),
};

// Scripted, so that the example needs no provider key. A real one: openaiChatModel(new OpenAI(), { model }).
const model = fakeModel(
  callTo('lookup_order', { order_id: 'A-1001' }),
  callTo('refund_order', { order_id: 'A-1001', amount: 250 }),
  ({ messages }) => {
    const last = messages.at(-1);
    return last?.role === 'operation' && !last.error
      ? `I have refunded ${last.result}.`
      : 'The refund failed.';
  },
);

export async function refundAgent(andon: Andon) {
  const spec = await loadSpec(new URL('agent.yaml', import.meta.url), {
    operations: { lookup_order, refund_order },
    controls: { no_secrets, require_refund_approval, safe_reply },
  });
  return createAgent(spec, { model, andon });
}
