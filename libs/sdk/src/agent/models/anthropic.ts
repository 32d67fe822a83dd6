import { unwrapped } from '../../providers/client.js';
import { isObject, type JsonObject } from '../json.js';
import { type Message, type Model, type ModelRequest, outcomeText } from './model.js';
import type { Endpoint, Settings } from './openai.js';

type Block =
  | { type: 'text'; text: string }
  | { type: 'tool_use'; id: string; name: string; input: unknown }
  | { type: 'thinking' | 'redacted_thinking' };

interface Reply {
  content: Block[];
  usage?: { input_tokens: number; output_tokens: number };
}

/** The API has no default. */
const defaultMaxTokens = 4096;

function blocksOf(message: Message): JsonObject[] {
  if (message.role === 'operation') {
    const failed = message.error !== undefined && { is_error: true };
    return [{ type: 'tool_result', tool_use_id: message.call_id, content: outcomeText(message), ...failed }];
  }
  const text = message.content ? [{ type: 'text', text: message.content }] : [];
  if (message.role === 'user') return text;
  return [
    ...(Array.isArray(message.provider_data) ? message.provider_data : []),
    ...text,
    ...(message.calls ?? []).map(({ id, name, arguments: input }) => ({
      type: 'tool_use',
      id,
      name,
      input: isObject(input) ? input : {},
    })),
  ];
}

/** The results of parallel calls belong in one user message. */
function conversationOf(messages: Message[]) {
  const conversation: { role: string; content: JsonObject[] }[] = [];
  for (const message of messages) {
    const role = message.role === 'assistant' ? 'assistant' : 'user';
    const content = blocksOf(message);
    const last = conversation.at(-1);
    if (last?.role === role) last.content.push(...content);
    else if (content.length > 0) conversation.push({ role, content });
  }
  return conversation;
}

export function anthropicModel(client: { messages: Endpoint }, settings: Settings): Model {
  async function call({ instructions, messages, operations, model, signal }: ModelRequest) {
    const body = {
      max_tokens: defaultMaxTokens,
      ...settings,
      model: model ?? settings.model,
      ...(instructions && { system: instructions }),
      messages: conversationOf(messages),
      ...(operations.length > 0 && {
        tools: operations.map(({ parameters, ...offer }) => ({ ...offer, input_schema: parameters })),
      }),
    };
    const { content, usage } = (await unwrapped(client).messages.create(body as never, { signal })) as Reply;
    const thinking = content.filter(({ type }) => type === 'thinking' || type === 'redacted_thinking');
    return {
      text: content.map((block) => (block.type === 'text' ? block.text : '')).join(''),
      calls: content
        .filter((block) => block.type === 'tool_use')
        .map(({ id, name, input }) => ({ id, name, arguments: input })),
      usage: { promptTokens: usage?.input_tokens, completionTokens: usage?.output_tokens },
      provider_data: thinking.length > 0 ? thinking : undefined,
    };
  }
  return Object.assign(call, { modelName: settings.model });
}
