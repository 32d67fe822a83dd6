import { z } from 'zod';
import { AgentError, createAgent, requireApproval } from '../src/agent/index.js';
import { callTo, fakeModel, localOperation } from '../src/testing/agent.js';

export const refundCall = (amount = 250, order_id = 'A-1') => ({
  name: 'refund_order',
  arguments: { order_id, amount },
});

/** An agent that looks an order up, refunds it after an approval, and says so. Each call gives a separate one. */
export function refundAgent({
  steps = undefined,
  controls = {},
  refund: overrides = {},
  spec = {},
  ...options
} = {}) {
  const lookup = localOperation({ name: 'lookup_order', run: () => ({ total: 250 }) });
  const refund = localOperation({
    name: 'refund_order',
    kind: 'action',
    idempotency: 'unsafe_once',
    parameters: z.object({ order_id: z.string(), amount: z.number().positive() }),
    run: ({ amount }) => ({ refunded: amount }),
    ...overrides,
  });
  const model = fakeModel(...(steps ?? [callTo('lookup_order'), { calls: [refundCall()] }, 'Refunded.']));
  const agent = createAgent(
    {
      name: 'refunds',
      operations: [lookup, refund],
      controls: { operations: [{ control: requireApproval(), when: { name: 'refund_order' } }], ...controls },
      ...spec,
    },
    { model, ...options },
  );
  /** Runs a turn that must hibernate, and gives its snapshot as a store would return it. */
  async function hibernate(turnOptions = {}) {
    const turn = await agent.run('Refund A-1', turnOptions);
    if (turn.status !== 'hibernated') throw new Error(`The turn completed with "${turn.text}".`);
    const snapshot = JSON.parse(JSON.stringify(turn.snapshot));
    return { snapshot, id: snapshot.metadata.pending_review.interrupt_id };
  }
  return { agent, model, lookup, refund, hibernate };
}

/** The AgentError that `work` must end in. */
export async function failureOf(work: Promise<unknown> | (() => unknown)): Promise<AgentError> {
  try {
    await (typeof work === 'function' ? work() : work);
  } catch (error) {
    if (error instanceof AgentError) return error;
    throw error;
  }
  throw new Error('It did not fail.');
}
