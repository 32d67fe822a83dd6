import { parseLeniently } from '../../json.js';
import { unwrapped } from '../../providers/client.js';
import type { JsonObject } from '../json.js';
import { type Message, type Model, type ModelRequest, outcomeText } from './model.js';

/** The part of a provider's client that an adapter calls, so that the SDK depends on no provider's package. */
export interface Endpoint {
  create(body: never, options: { signal: AbortSignal }): PromiseLike<unknown>;
}

/** `model`, and whatever else the provider's request takes. */
export type Settings = { model: string } & JsonObject;

interface Completion {
  choices: {
    message: {
      content: string | null;
      refusal?: string | null;
      tool_calls?: { id: string; function: { name: string; arguments: string } }[] | null;
    };
  }[];
  usage?: { prompt_tokens: number; completion_tokens: number };
}

/** Some servers send no text for a call without arguments. */
export const argumentsOf = (text: string): unknown => parseLeniently(text || '{}');

function chatMessage(message: Message): JsonObject {
  if (message.role === 'user') return message;
  if (message.role === 'operation')
    return { role: 'tool', tool_call_id: message.call_id, content: outcomeText(message) };
  if (!message.calls?.length) return { role: 'assistant', content: message.content };
  return {
    role: 'assistant',
    content: message.content || null,
    tool_calls: message.calls.map((call) => ({
      id: call.id,
      type: 'function',
      function: { name: call.name, arguments: JSON.stringify(call.arguments) },
    })),
  };
}

/** OpenAI's chat completions, and servers that speak them. */
export function openaiChatModel(client: { chat: { completions: Endpoint } }, settings: Settings): Model {
  async function call({ instructions, messages, operations, model, signal }: ModelRequest) {
    const body = {
      ...settings,
      model: model ?? settings.model,
      messages: [
        ...(instructions ? [{ role: 'system', content: instructions }] : []),
        ...messages.map(chatMessage),
      ],
      ...(operations.length > 0 && {
        tools: operations.map((offer) => ({ type: 'function', function: offer })),
      }),
    };
    const { choices, usage } = (await unwrapped(client).chat.completions.create(body as never, {
      signal,
    })) as Completion;
    const message = choices[0]?.message;
    if (!message) throw new Error('The completion has no choices.');
    return {
      text: message.content ?? message.refusal,
      calls: message.tool_calls?.map(({ id, function: { name, arguments: text } }) => ({
        id,
        name,
        arguments: argumentsOf(text),
      })),
      usage: { promptTokens: usage?.prompt_tokens, completionTokens: usage?.completion_tokens },
    };
  }
  return Object.assign(call, { modelName: settings.model });
}
