import { z } from 'zod';
import { AgentError, problemsOf } from '../errors.js';
import type { Hold } from '../turn/state.js';

/** A decision made in code. It is plain JSON, so it may come from a form or a queue. */
export type Approval =
  | { interrupt_id: string; decision: 'approve'; arguments?: unknown; output?: string }
  | { interrupt_id: string; decision: 'deny'; reason?: string };

/** `arguments` replace all of an operation's arguments, and `output` the reply's text. */
export const approve = (
  interruptId: string,
  edit: { arguments?: unknown; output?: string } = {},
): Approval => ({
  ...edit,
  interrupt_id: interruptId,
  decision: 'approve',
});

export const deny = (interruptId: string, reason?: string): Approval => ({
  interrupt_id: interruptId,
  decision: 'deny',
  reason,
});

const approvalSchema = z.discriminatedUnion('decision', [
  z.strictObject({
    interrupt_id: z.string(),
    decision: z.literal('approve'),
    arguments: z.unknown().optional(),
    output: z.string().optional(),
  }),
  z.strictObject({ interrupt_id: z.string(), decision: z.literal('deny'), reason: z.string().optional() }),
]);

const malformed = (problem: string, interruptId?: string) =>
  new AgentError('malformed_approval', `The approval is malformed: ${problem}.`, { interruptId });

function checkEdit(approval: Approval, { boundary, interrupt_id }: Hold): void {
  if (approval.decision === 'deny') return;
  if (approval.arguments !== undefined && boundary !== 'operation')
    throw malformed(`an interrupt at the ${boundary} boundary has no arguments to edit`, interrupt_id);
  if (approval.output !== undefined && boundary !== 'output')
    throw malformed(`an interrupt at the ${boundary} boundary has no output to edit`, interrupt_id);
}

/** By interrupt id. One bad approval refuses them all, before anything runs. */
export function readApprovals(given: unknown, holds: readonly Hold[]): Map<string, Approval> {
  const approvals = new Map<string, Approval>();
  for (const candidate of [given ?? []].flat()) {
    const { data: approval, error } = approvalSchema.safeParse(candidate);
    if (error) throw malformed(problemsOf(error));
    const interruptId = approval.interrupt_id;
    const hold = holds.find(({ interrupt_id }) => interrupt_id === interruptId);
    if (!hold)
      throw new AgentError('wrong_interrupt', `This snapshot has no interrupt ${interruptId}.`, {
        interruptId,
      });
    if (approvals.has(interruptId)) throw malformed(`${interruptId} is decided twice`, interruptId);
    checkEdit(approval, hold);
    approvals.set(interruptId, approval);
  }
  return approvals;
}
