import { unwrapped } from '../../providers/client.js';
import type { JsonObject } from '../json.js';
import { type Message, type Model, type ModelRequest, outcomeText } from './model.js';
import { argumentsOf, type Endpoint, type Settings } from './openai.js';

type Item =
  | { type: 'message'; content: { text?: string; refusal?: string }[] }
  | { type: 'function_call'; call_id: string; name: string; arguments: string }
  | { type: 'reasoning' };

interface Response {
  output: Item[];
  usage?: { input_tokens: number; output_tokens: number };
}

function itemsOf(message: Message): JsonObject[] {
  if (message.role === 'user') return [message];
  if (message.role === 'operation')
    return [{ type: 'function_call_output', call_id: message.call_id, output: outcomeText(message) }];
  return [
    ...(message.content ? [{ role: 'assistant', content: message.content }] : []),
    // Without the item's own id, which would point the provider at its stored copy from before a reviewer's edit.
    ...(message.calls ?? []).map((call) => ({
      type: 'function_call',
      call_id: call.id,
      name: call.name,
      arguments: JSON.stringify(call.arguments),
    })),
  ];
}

/** OpenAI's responses. The whole conversation is sent each time, so nothing need be stored at the provider. */
export function openaiResponsesModel(client: { responses: Endpoint }, settings: Settings): Model {
  async function call({ instructions, messages, operations, model, signal }: ModelRequest) {
    const body = {
      ...settings,
      model: model ?? settings.model,
      ...(instructions && { instructions }),
      input: messages.flatMap(itemsOf),
      ...(operations.length > 0 && {
        tools: operations.map((offer) => ({ type: 'function', strict: false, ...offer })),
      }),
    };
    const { output, usage } = (await unwrapped(client).responses.create(body as never, {
      signal,
    })) as Response;
    return {
      text: output
        .flatMap((item) => (item.type === 'message' ? item.content : []))
        .map((part) => part.text ?? part.refusal ?? '')
        .join(''),
      calls: output
        .filter((item) => item.type === 'function_call')
        .map((item) => ({ id: item.call_id, name: item.name, arguments: argumentsOf(item.arguments) })),
      usage: { promptTokens: usage?.input_tokens, completionTokens: usage?.output_tokens },
    };
  }
  return Object.assign(call, { modelName: settings.model });
}
