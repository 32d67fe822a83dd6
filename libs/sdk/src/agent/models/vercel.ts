import { isObject, type JsonObject } from '../json.js';
import type { Message, Model, ModelRequest } from './model.js';
import { argumentsOf } from './openai.js';

/** What an AI SDK provider returns, such as `openai('gpt-4o')`. */
interface LanguageModel {
  readonly modelId: string;
  doGenerate(options: never): PromiseLike<unknown>;
}

type Part = { providerMetadata?: unknown } & (
  | { type: 'text' | 'reasoning'; text: string }
  | { type: 'tool-call'; toolCallId: string; toolName: string; input: string }
);

/** A number in version 2 of the model interface, and a breakdown in version 3. */
type Tokens = number | { total?: number } | undefined;

interface Generated {
  content: Part[];
  usage?: { inputTokens: Tokens; outputTokens: Tokens };
}

const totalOf = (tokens: Tokens) => (typeof tokens === 'object' ? tokens.total : tokens);

/** An `itemId` makes a provider use its stored copy of a part, which lacks a reviewer's edit. */
function withoutStoredCopy(metadata: unknown): JsonObject | undefined {
  if (!isObject(metadata)) return undefined;
  const kept = Object.entries(metadata).filter(([, fields]) => !(isObject(fields) && 'itemId' in fields));
  return kept.length > 0 ? Object.fromEntries(kept) : undefined;
}

function promptMessage(message: Message): JsonObject {
  if (message.role === 'operation') {
    const { call_id, name, result = null, error } = message;
    const output =
      error === undefined ? { type: 'json', value: result } : { type: 'error-text', value: error };
    return { role: 'tool', content: [{ type: 'tool-result', toolCallId: call_id, toolName: name, output }] };
  }
  const text = { type: 'text', text: message.content };
  if (message.role === 'user') return { role: 'user', content: [text] };
  const calls = (message.calls ?? []).map((call) => ({
    type: 'tool-call',
    toolCallId: call.id,
    toolName: call.name,
    input: isObject(call.arguments) ? call.arguments : {},
    providerOptions: call.provider_data,
  }));
  const reasoning = Array.isArray(message.provider_data) ? message.provider_data : [];
  return { role: 'assistant', content: [...reasoning, ...(message.content ? [text] : []), ...calls] };
}

interface VercelSettings extends JsonObject {
  /** Gives the model that a fallback policy names. A provider, such as `openai`, is such a function. */
  fallbackModel?: (name: string) => LanguageModel;
}

/** A language model of the Vercel AI SDK. Other settings, such as `temperature`, go to each call. */
export function vercelModel(
  languageModel: LanguageModel,
  { fallbackModel, ...settings }: VercelSettings = {},
): Model {
  async function call({ instructions, messages, operations, model, signal }: ModelRequest) {
    const chosen =
      model === undefined || model === languageModel.modelId ? languageModel : fallbackModel?.(model);
    if (!chosen) throw new Error(`To fall back to ${model}, vercelModel needs the fallbackModel setting.`);
    const options = {
      ...settings,
      prompt: [
        ...(instructions ? [{ role: 'system', content: instructions }] : []),
        ...messages.map(promptMessage),
      ],
      tools: operations.map(({ parameters, ...offer }) => ({
        type: 'function',
        ...offer,
        inputSchema: parameters,
      })),
      abortSignal: signal,
    };
    const { content, usage } = (await chosen.doGenerate(options as never)) as Generated;
    const reasoning = content.flatMap((part) => {
      const providerOptions = withoutStoredCopy(part.providerMetadata);
      return part.type === 'reasoning' && providerOptions
        ? [{ type: part.type, text: part.text, providerOptions }]
        : [];
    });
    return {
      text: content.map((part) => (part.type === 'text' ? part.text : '')).join(''),
      calls: content
        .filter((part) => part.type === 'tool-call')
        .map((part) => ({
          id: part.toolCallId,
          name: part.toolName,
          arguments: argumentsOf(part.input),
          provider_data: withoutStoredCopy(part.providerMetadata),
        })),
      usage: { promptTokens: totalOf(usage?.inputTokens), completionTokens: totalOf(usage?.outputTokens) },
      provider_data: reasoning.length > 0 ? reasoning : undefined,
    };
  }
  return Object.assign(call, { modelName: languageModel.modelId });
}
