import { maxTimeoutMs } from '@andon/schemas/policy';
import { z } from 'zod';
import { messageOf } from '../../errors.js';
import type { JsonObject } from '../json.js';
import type { TurnRequest } from '../turn/state.js';
import type { OperationTraits } from './operation.js';

/** What every control receives. Changing it changes nothing in the turn. */
export interface ControlContext {
  request: TurnRequest;
  input: string;
  context: JsonObject;
  metadata: JsonObject;
  /** True when a reviewer has approved and the controls run once more, just before the turn goes on. */
  approved: boolean;
  signal: AbortSignal;
}

export interface InputContext extends ControlContext {
  boundary: 'input';
}

export interface OperationContext<Arguments = JsonObject> extends ControlContext {
  boundary: 'operation';
  /** `arguments` have passed the operation's schema, and are given as JSON. */
  operation: OperationTraits & { arguments: Arguments };
}

export interface OutputContext<Value = unknown> extends ControlContext {
  boundary: 'output';
  text: string;
  /** What the spec's `result` schema made of the text. */
  value: Value;
}

export type AnyContext = InputContext | OperationContext<unknown> | OutputContext;

export interface ReviewOptions {
  /** How long a reviewer has. Default: five minutes. At most seven days. */
  timeoutMs?: number;
  queue?: string;
}

export type Interrupt = { type: 'interrupt'; reason: string } & ReviewOptions;
type Objection = { type: 'block' | 'error'; reason: string } | Interrupt;
export type ControlResult = 'cont' | 'allow' | 'ok' | Objection;

export interface Control<Context = AnyContext> {
  name: string;
  check(context: Context): ControlResult | Promise<ControlResult>;
}

export const block = (reason: string): ControlResult => ({ type: 'block', reason });
export const error = (reason: string): ControlResult => ({ type: 'error', reason });
export const interrupt = (reason: string, options: ReviewOptions = {}): ControlResult => ({
  ...options,
  type: 'interrupt',
  reason,
});

const reason = z.string().min(1);
const objection = z.union([
  z.object({ type: z.enum(['block', 'error']), reason }),
  z.object({
    type: z.literal('interrupt'),
    reason,
    timeoutMs: z.int().positive().max(maxTimeoutMs).optional(),
    queue: z.string().min(1).max(256).optional(),
  }),
]);

type Finding = { type: 'continue' } | (Objection & { cause?: unknown });

function described(value: unknown): string {
  try {
    return JSON.stringify(value)?.slice(0, 100) ?? typeof value;
  } catch {
    return typeof value;
  }
}

/** Never throws: whatever is not a clear answer is an error, so a broken control lets nothing through. */
export async function consult(control: Control, context: AnyContext): Promise<Finding> {
  try {
    const result = await control.check(context);
    if (result === 'cont' || result === 'allow' || result === 'ok') return { type: 'continue' };
    const unclear = {
      type: 'error',
      reason: `it returned ${described(result)}, which is no control result`,
    } as const;
    return objection.safeParse(result).data ?? unclear;
  } catch (cause) {
    return { type: 'error', reason: messageOf(cause), cause };
  }
}
