import type { Invocation, ModelReply } from '../calls.js';

/** An error is thrown. A function is asked for the step. */
export type ScriptStep =
  | string
  | ModelReply
  | Error
  | ((call: Invocation) => string | ModelReply | PromiseLike<string | ModelReply>);

export interface ScriptedModel {
  (call: Invocation): Promise<string | ModelReply>;
  /** For `guardStream`: the next step's text, word by word. */
  stream(call: Invocation): AsyncIterable<string>;
  readonly calls: readonly Invocation[];
}

/** A model function that takes the next step on each call. The last step repeats. */
export function scriptedModel(first: ScriptStep, ...later: ScriptStep[]): ScriptedModel {
  const steps = [first, ...later];
  const calls: Invocation[] = [];

  async function model(call: Invocation) {
    const step = steps[Math.min(calls.push(call), steps.length) - 1] as ScriptStep;
    if (step instanceof Error) throw step;
    return typeof step === 'function' ? step(call) : step;
  }

  async function* stream(call: Invocation) {
    const reply = await model(call);
    yield* (typeof reply === 'string' ? reply : reply.text).split(/(?<=\s)/);
  }

  return Object.assign(model, { stream, calls });
}
