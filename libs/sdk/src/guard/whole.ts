import type { Invocation } from '../calls.js';
import type { Core } from '../core.js';
import type { Format } from './format.js';
import { type Call, GuardedCall } from './guarded-call.js';
import { bodyAfter } from './outcome.js';

/** Guards a call whose reply comes in one piece. */
export async function guardWhole<Body>(
  core: Core,
  call: Call,
  format: Format<Body>,
  send: (invocation: Invocation) => PromiseLike<Body> | Body,
) {
  const guarded = await GuardedCall.begin(core, call);
  const outcome = await guarded.complete(async (invocation) => {
    const value = await send(invocation);
    return { value, reply: format.read(value) };
  });
  return { outcome, body: bodyAfter(outcome, format) };
}
