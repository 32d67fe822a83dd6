import { editParts, type StreamFormat } from '../guard/format.js';
import { type JsonObject, parseLeniently, toJson } from '../json.js';

export type Part = JsonObject & { type: string; id?: string; text?: string };
type Tokens = { total?: number };
export type Result = JsonObject & {
  content: Part[];
  usage?: { inputTokens: Tokens; outputTokens: Tokens };
  response?: JsonObject;
};

const isText = (part: Part) => part.type === 'text';
const isCall = (part: Part) => part.type === 'tool-call' && !part.providerExecuted;
const textPart = (text: string): Part => ({ type: 'text', text });
const noUsage = { inputTokens: { total: 0 }, outputTokens: { total: 0 } };

const spelled = /^(text|reasoning)-(start|delta|end)$/;
const whole = new Set(['tool-call', 'tool-result', 'tool-approval-request', 'file', 'source']);

/** The raw response body and the provider's metadata can repeat what the model said, so they are left out. */
function withContent(result: Result | undefined, content: Part[], finish: string): Result {
  const { body, ...response } = result?.response ?? {};
  return {
    content,
    finishReason: { unified: finish, raw: undefined },
    usage: result?.usage ?? noUsage,
    warnings: result?.warnings ?? [],
    request: result?.request,
    response,
  };
}

function contentOf(events: Part[]): Part[] {
  const parts = new Map<unknown, Part>();
  for (const event of events) {
    const [, type] = spelled.exec(event.type) ?? [];
    if (whole.has(event.type)) parts.set(event, event);
    if (!type) continue;
    const key = `${type}:${event.id}`;
    const known = parts.get(key);
    const providerMetadata = event.providerMetadata ?? known?.providerMetadata;
    parts.set(key, { type, text: `${known?.text ?? ''}${event.delta ?? ''}`, providerMetadata });
  }
  return [...parts.values()].filter(({ type, text }) => type !== 'text' || text);
}

function eventsOf(part: Part, index: number): Part[] {
  if (whole.has(part.type)) return [part];
  const { type, text, providerMetadata } = part;
  const id = `andon-${index}`;
  return [
    { type: `${type}-start`, id },
    { type: `${type}-delta`, id, delta: text },
    { type: `${type}-end`, id, providerMetadata },
  ];
}

/** Ends the text and reasoning parts that were still open when the stream was held. */
function endingsOf(sent: Part[]): Part[] {
  return sent
    .filter(({ type }) => spelled.exec(type)?.[2] === 'start')
    .map(({ type, id }) => ({ type: type.replace('start', 'end'), id }))
    .filter((end) => !sent.some(({ type, id }) => type === end.type && id === end.id));
}

export const aiFormat: StreamFormat<Result, Part> = {
  read: ({ content, usage, failure }) => ({
    text: content.map((part) => (isText(part) ? part.text : '')).join(''),
    toolCalls: content.filter(isCall).map(({ toolCallId, toolName, input }) => ({
      id: String(toolCallId),
      name: String(toolName),
      arguments: parseLeniently(String(input || '{}')),
    })),
    promptTokens: usage?.inputTokens?.total,
    completionTokens: usage?.outputTokens?.total,
    failure,
  }),

  withheld: (result, text) => withContent(result, [textPart(text)], 'content-filter'),

  edited(result, edits) {
    const withArguments = (call: Part, given: unknown) => ({ ...call, input: toJson(given) });
    const content = editParts(result?.content ?? [], edits, {
      isText,
      isCall,
      text: textPart,
      withArguments,
    });
    return withContent(result, content, content.some(isCall) ? 'tool-calls' : 'stop');
  },

  assemble(_sent, rest) {
    const find = (wanted: string) => rest.find(({ type }) => type === wanted);
    return {
      content: contentOf(rest),
      usage: find('finish')?.usage as Result['usage'],
      warnings: find('stream-start')?.warnings,
      response: find('response-metadata'),
      failure: find('error')?.error,
    };
  },

  // A raw chunk comes before the part that is read from it, and may hold anything.
  revealsToolCall: ({ type, providerExecuted }) =>
    type === 'raw' || ((type === 'tool-input-start' || type === 'tool-call') && !providerExecuted),

  emit: ({ content, usage, finishReason, warnings, response }, sent) => [
    ...(sent.length === 0 ? [{ type: 'stream-start', warnings }] : endingsOf(sent)),
    ...(response?.type ? [response as Part] : []),
    ...content.flatMap(eventsOf),
    { type: 'finish', usage, finishReason },
  ],
};
