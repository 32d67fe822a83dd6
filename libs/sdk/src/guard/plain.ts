import type { Andon } from '../api.js';
import type { Guarded, GuardRequest, ModelFunction, ModelReply } from '../calls.js';
import type { Core } from '../core.js';
import { isObject, toText } from '../json.js';
import type { Format, Reply, StreamFormat } from './format.js';
import type { Call } from './guarded-call.js';
import { inputText } from './prompt.js';
import { guardStreamed } from './streamed.js';
import { guardWhole } from './whole.js';

function read(value: unknown): Reply {
  const isReply = isObject(value) && (typeof value.text === 'string' || Array.isArray(value.toolCalls));
  if (!isReply) return { text: toText(value ?? ''), toolCalls: [] };
  const { text, toolCalls, promptTokens, completionTokens, cost, scores } = value as Partial<ModelReply>;
  return { text: text ?? '', toolCalls: toolCalls ?? [], promptTokens, completionTokens, cost, scores };
}

const anyValue: Format<unknown> = {
  read,
  withheld: (_value, text) => text,
  edited(value, edits) {
    const { text, toolCalls } = read(value);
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
  const { text, toolCalls } = read(body);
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
