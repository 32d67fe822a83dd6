import type { Andon } from '../api.js';
import type { Guarded, GuardRequest, ModelFunction, ModelReply } from '../calls.js';
import type { Core } from '../core.js';
import { AndonError } from '../errors.js';
import { isObject, type JsonObject, toText } from '../json.js';
import type { Format, Reply, StreamFormat } from './format.js';
import type { Call } from './guarded-call.js';
import { inputText } from './prompt.js';
import { guardStreamed } from './streamed.js';
import { guardWhole } from './whole.js';

const replyKeys = new Set(['text', 'toolCalls', 'promptTokens', 'completionTokens', 'cost', 'scores']);

const isReply = (value: unknown): value is JsonObject =>
  isObject(value) && (typeof value.text === 'string' || Array.isArray(value.toolCalls));

function replyOf(value: unknown): Reply {
  if (!isReply(value)) return { text: toText(value ?? ''), toolCalls: [] };
  const { text, toolCalls, promptTokens, completionTokens, cost, scores } = value as Partial<ModelReply>;
  return {
    text: toText(text ?? ''),
    toolCalls: toolCalls ?? [],
    promptTokens,
    completionTokens,
    cost,
    scores,
  };
}

/** JSON shows nothing of what these hold. */
const isOpaque = (value: unknown): boolean =>
  isObject(value) &&
  !Array.isArray(value) &&
  (Symbol.asyncIterator in value || Symbol.iterator in value || typeof value.arrayBuffer === 'function');

/** Data such as `{ title, text }` reaches the application whole, so it is judged whole. */
const saysMoreThanText = (value: JsonObject): boolean =>
  Object.getPrototypeOf(value) === Object.prototype && Object.keys(value).some((key) => !replyKeys.has(key));

function read(value: unknown): Reply {
  if (isOpaque(value)) {
    const message =
      'The model function gave a stream, a response, bytes or a collection, which cannot be judged. Return text or JSON, or use andon.guardStream.';
    throw new AndonError('unsupported', message);
  }
  const reply = replyOf(value);
  return isReply(value) && saysMoreThanText(value) ? { ...reply, text: toText(value) } : reply;
}

const anyValue: Format<unknown> = {
  read,
  withheld: (_value, text) => text,
  edited(value, edits) {
    const { text, toolCalls } = replyOf(value);
    return {
      text: edits.text ?? text,
      toolCalls: toolCalls.map((call, position) =>
        edits.arguments.has(position) ? { ...call, arguments: edits.arguments.get(position) } : call,
      ),
    };
  },
};

const tokens: StreamFormat<string, string> = {
  read,
  withheld: (_body, text) => text,
  edited: (body = '', edits) => edits.text ?? body,
  assemble: (_sent, rest) => rest.map(toText).join(''),
  revealsToolCall: () => false,
  emit: (body) => [body],
};

function callOf(core: Core, { input, model, signal, ...options }: GuardRequest): Call {
  return { name: 'model', model, input: inputText(input), options: core.optionsFor({}, options), signal };
}

export async function guard<Value>(
  core: Core,
  request: GuardRequest,
  model: ModelFunction<Value>,
): Promise<Guarded<Value>> {
  const { outcome, body } = await guardWhole(core, callOf(core, request), anyValue, model);
  const { text, toolCalls } = replyOf(body);
  return { ...outcome.report, text, toolCalls, ...(outcome.kind === 'released' && { value: body as Value }) };
}

export function guardStream(
  core: Core,
  ...[request, model]: Parameters<Andon['guardStream']>
): AsyncIterable<string> {
  // Read now, since the scope may have ended by the time that someone iterates.
  const call = callOf(core, request);
  return (async function* () {
    yield* (await guardStreamed(core, call, tokens, model)).events;
  })();
}
