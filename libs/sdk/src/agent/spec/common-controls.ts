import { AgentError } from '../errors.js';
import { block, type Control, type ControlContext, interrupt, type ReviewOptions } from './control.js';

/** Interrupts every time, at whichever boundary it is attached to. */
export function requireApproval({
  reason = 'Approval is required.',
  ...review
}: ReviewOptions & { reason?: string } = {}): Control<ControlContext> {
  return { name: 'require_approval', check: () => interrupt(reason, review) };
}

/** Blocks unless the request's context has a value other than null for each key. */
export function requireContextKeys(keys: readonly string[]): Control<ControlContext> {
  if (!Array.isArray(keys)) throw new AgentError('invalid_spec', 'requireContextKeys takes a list of keys.');
  return {
    name: 'require_context_keys',
    check({ context }) {
      const missing = keys.filter((key) => !Object.hasOwn(context, key) || context[key] === null);
      return missing.length === 0 ? 'cont' : block(`The context lacks ${missing.join(', ')}.`);
    },
  };
}

function codePointsIn(text: string): number {
  let count = 0;
  for (const _ of text) count++;
  return count;
}

/** Blocks an input of more than `max` characters, counted as Unicode code points. */
export function maxInputLength(max: number): Control<ControlContext> {
  if (!Number.isInteger(max) || max < 0)
    throw new AgentError('invalid_spec', `maxInputLength takes a whole number of characters, not ${max}.`);
  return {
    name: 'max_input_length',
    check({ input }) {
      const length = codePointsIn(input);
      return length <= max ? 'cont' : block(`The input has ${length} characters, and ${max} are allowed.`);
    },
  };
}
