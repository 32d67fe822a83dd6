import { randomUUID } from 'node:crypto';
import type { StreamFormat } from '../guard/format.js';
import { isObject, type JsonObject, parseLeniently, toJson, toText } from '../json.js';

type Callee = { name?: string; arguments?: string; input?: string };
type Call = { index?: number; id?: string; type?: string; function?: Callee; custom?: Callee };
type Message = {
  role?: string;
  content?: unknown;
  refusal?: string | null;
  audio?: { transcript?: string } | null;
  tool_calls?: Call[] | null;
  function_call?: Callee | null;
};
type Choice = { index: number; message: Message; finish_reason: string | null; logprobs?: unknown };
type Usage = { prompt_tokens?: number; completion_tokens?: number; total_tokens?: number };
type Head = { id?: string; created?: number; model?: unknown; usage?: Usage | null };
type Completion = Head & { object?: string; choices?: Choice[] };
/** Servers that imitate OpenAI send null where it leaves a field out. */
type Chunk = Head & {
  choices?: { index: number; delta?: Message | null; finish_reason?: string | null }[] | null;
};

const calleesOf = ({ tool_calls, function_call }: Message) => [
  ...(tool_calls ?? []).map((call) => ({ id: call.id, callee: call.function ?? call.custom ?? {} })),
  ...(function_call ? [{ id: undefined, callee: function_call }] : []),
];

/** Adds a chunk's fragments to what came before. Some servers repeat the labels in every chunk. */
function append(whole: JsonObject, delta: JsonObject): void {
  for (const [key, value] of Object.entries(delta)) {
    if (value === null || value === undefined || key in Object.prototype) continue;
    const known = whole[key];
    if (key === 'tool_calls') {
      const calls = (known ?? []) as Call[];
      for (const { index = calls.length, ...call } of value as Call[]) {
        calls[index] ??= {};
        append(calls[index], call);
      }
      whole[key] = calls;
    } else if (isObject(value) && !Array.isArray(value)) {
      whole[key] ??= {};
      append(whole[key] as JsonObject, value);
    } else if (['role', 'id', 'type', 'name'].includes(key)) {
      whole[key] = value || known;
    } else {
      whole[key] = `${known ?? ''}${toText(value)}`;
    }
  }
}

export function chatFormat(request: JsonObject): StreamFormat<Completion, Chunk> {
  // `parse()` would throw on a policy's text, while a refusal is what callers of structured output expect.
  const isStructured = isObject(request.response_format) && request.response_format.type === 'json_schema';
  const noUsage = { prompt_tokens: 0, completion_tokens: 0, total_tokens: 0 };

  const saying = (body: Completion | undefined, message: Message, finish_reason = 'stop'): Completion => ({
    id: body?.id ?? `chatcmpl-andon-${randomUUID()}`,
    object: 'chat.completion',
    created: body?.created ?? Math.floor(Date.now() / 1000),
    model: body?.model ?? request.model,
    choices: [
      {
        index: 0,
        message: { role: 'assistant', content: null, refusal: null, ...message },
        logprobs: null,
        finish_reason,
      },
    ],
    usage: body ? body.usage : noUsage,
  });

  return {
    read({ choices = [], usage }) {
      const messages = choices.map(({ message }) => message ?? {});
      const texts = messages.flatMap(({ content, refusal, audio }) => [content, refusal, audio?.transcript]);
      return {
        text: texts.filter(Boolean).map(toText).join('\n\n'),
        toolCalls: messages.flatMap(calleesOf).map(({ id, callee }) => ({
          id,
          name: callee.name ?? '',
          arguments: callee.input ?? parseLeniently(callee.arguments || '{}'),
        })),
        promptTokens: usage?.prompt_tokens,
        completionTokens: usage?.completion_tokens,
      };
    },

    withheld: (body, text) => saying(body, isStructured ? { refusal: text } : { content: text }),

    edited(body, edits) {
      const copy = structuredClone(body);
      const callees = copy?.choices?.flatMap(({ message }) => calleesOf(message)) ?? [];
      for (const [position, given] of edits.arguments) {
        const callee = callees[position]?.callee ?? {};
        if (callee.input === undefined) callee.arguments = toJson(given);
        else callee.input = toText(given);
      }
      if (copy && edits.text === undefined) return copy;
      const { message: { tool_calls, function_call } = {}, finish_reason } = copy?.choices?.[0] ?? {};
      const finish = (tool_calls?.length || function_call) && finish_reason;
      return saying(copy, { content: edits.text, tool_calls, function_call }, finish || 'stop');
    },

    assemble(sent, rest) {
      const choices: Choice[] = [];
      for (const { index = 0, delta, finish_reason } of rest.flatMap((chunk) => chunk.choices ?? [])) {
        choices[index] ??= { index, message: {}, finish_reason: null };
        append(choices[index].message, delta ?? {});
        choices[index].finish_reason = finish_reason ?? choices[index].finish_reason;
      }
      for (const { message } of choices.filter(Boolean))
        message.tool_calls &&= message.tool_calls.filter(Boolean);
      const { id, created, model } = [...sent, ...rest].find((chunk) => chunk.id) ?? {};
      return {
        id,
        created,
        model,
        choices: choices.filter(Boolean),
        usage: rest.findLast((chunk) => chunk.usage)?.usage,
      };
    },

    revealsToolCall: ({ choices }) => (choices ?? []).some(({ delta }) => calleesOf(delta ?? {}).length > 0),

    emit({ id, created, model, choices = [], usage }, sent) {
      const head = { id, object: 'chat.completion.chunk', created, model };
      const chunks = choices.flatMap(({ index, message, finish_reason }) => {
        const tool_calls = message.tool_calls?.map((call, position) => ({ ...call, index: position }));
        return [
          {
            ...head,
            choices: [{ index, delta: { role: 'assistant', ...message, tool_calls }, finish_reason: null }],
          },
          { ...head, choices: [{ index, delta: {}, finish_reason }] },
        ];
      });
      // With `n` above 1, choices that had begun must end too.
      const begun = new Set(sent.flatMap((chunk) => chunk.choices ?? []).map(({ index }) => index));
      const endings = [...begun]
        .filter((index) => !choices.some((choice) => choice.index === index))
        .map((index) => ({ ...head, choices: [{ index, delta: {}, finish_reason: 'stop' }] }));
      // A chunk without choices breaks callers that did not ask for one.
      const wantsUsage = isObject(request.stream_options) && request.stream_options.include_usage;
      return [...chunks, ...endings, ...(wantsUsage && usage ? [{ ...head, choices: [], usage }] : [])];
    },
  };
}
