import { randomUUID } from 'node:crypto';
import { editParts, type StreamFormat } from '../guard/format.js';
import { isObject, type JsonObject, parseLeniently, toJson, toText } from '../json.js';

type Part = { type: string; text?: string; refusal?: string };
type Item = JsonObject & { type?: string; id?: string; call_id?: string; name?: string; content?: Part[] };
type Response = JsonObject & {
  output?: Item[];
  usage?: { input_tokens?: number; output_tokens?: number } | null;
};
type Event = JsonObject & { type?: string; response?: Response; item?: Item; output_index?: number };

/** The items that ask the application to do something, and the field that says what. */
const argumentFields: Record<string, string> = {
  function_call: 'arguments',
  mcp_approval_request: 'arguments',
  custom_tool_call: 'input',
  computer_call: 'action',
  local_shell_call: 'action',
  shell_call: 'action',
  apply_patch_call: 'operation',
};

const fieldOf = (item: Item | undefined) =>
  item?.type === 'computer_call' && item.actions ? 'actions' : argumentFields[item?.type ?? ''];
const isCall = (item: Item | undefined) => fieldOf(item) !== undefined;
const isText = (item: Item) => item.type === 'message';
const textPart = (text: string) => ({ type: 'output_text', text, annotations: [], logprobs: [] });

const messageOf = (part: Part): Item => ({
  type: 'message',
  id: `msg_andon_${randomUUID()}`,
  role: 'assistant',
  status: 'completed',
  content: [part],
});

function argumentsOf(item: Item): unknown {
  const field = fieldOf(item) as string;
  return field === 'arguments' ? parseLeniently(String(item.arguments || '{}')) : item[field];
}

function withArguments(item: Item, given: unknown): Item {
  const field = fieldOf(item) as string;
  return {
    ...item,
    [field]: field === 'arguments' ? toJson(given) : field === 'input' ? toText(given) : given,
  };
}

/** From the events themselves, since a stream that is cut short has no closing summary. */
function itemsOf(events: Event[]): Item[] {
  const items: Item[] = [];
  for (const { type = '', item, output_index = 0, delta } of events) {
    if (item) items[output_index] = structuredClone(item);
    if (typeof delta !== 'string') continue;
    if (/output_text|refusal|transcript/.test(type)) {
      const open = items[output_index] ?? { type: 'message' };
      items[output_index] = { ...open, content: [textPart((open.content?.[0]?.text ?? '') + delta)] };
    } else if (isCall(items[output_index])) {
      const [call, field] = [items[output_index] as Item, fieldOf(items[output_index]) as string];
      if (!isObject(call[field])) call[field] = `${call[field] ?? ''}${delta}`;
    }
  }
  return items.filter(Boolean);
}

function eventsOf(item: Item, output_index: number): Event[] {
  const at = { output_index, item_id: item.id };
  const inside: Event[] = [];
  let empty = item;
  if (isText(item)) {
    empty = { ...item, status: 'in_progress', content: [] };
    for (const [content_index, part] of (item.content ?? []).entries()) {
      const field = part.type === 'refusal' ? 'refusal' : 'text';
      const within = { ...at, content_index };
      inside.push(
        { type: 'response.content_part.added', ...within, part: { ...part, [field]: '' } },
        { type: `response.${part.type}.delta`, ...within, delta: part[field] },
        { type: `response.${part.type}.done`, ...within, [field]: part[field] },
        { type: 'response.content_part.done', ...within, part },
      );
    }
  } else if (item.type === 'function_call') {
    empty = { ...item, status: 'in_progress', arguments: '' };
    inside.push(
      { type: 'response.function_call_arguments.delta', ...at, delta: item.arguments },
      { type: 'response.function_call_arguments.done', ...at, name: item.name, arguments: item.arguments },
    );
  }
  return [
    { type: 'response.output_item.added', output_index, item: empty },
    ...inside,
    { type: 'response.output_item.done', output_index, item },
  ];
}

export function responsesFormat(request: JsonObject): StreamFormat<Response, Event> {
  const wanted = isObject(request.text) && request.text.format;
  const isStructured = isObject(wanted) && wanted.type === 'json_schema';

  // Some servers add `output_text`, which repeats the output.
  const withOutput = ({ output_text, ...body }: Response = {}, output: Item[]): Response =>
    ({
      id: `resp_andon_${randomUUID()}`,
      object: 'response',
      created_at: Math.floor(Date.now() / 1000),
      model: request.model,
      ...body,
      usage: body.usage ?? { input_tokens: 0, output_tokens: 0, total_tokens: 0 },
      status: 'completed',
      error: null,
      incomplete_details: null,
      output,
    }) as Response;

  return {
    read: ({ output = [], usage, error }) => ({
      text: output
        .filter(isText)
        .map(({ content = [] }) => content.map(({ text, refusal }) => text ?? refusal ?? '').join(''))
        .join('\n\n'),
      toolCalls: output.filter(isCall).map((item) => ({
        id: item.call_id ?? item.id,
        name: item.name ?? String(item.type).replace(/_call$/, ''),
        arguments: argumentsOf(item),
      })),
      promptTokens: usage?.input_tokens,
      completionTokens: usage?.output_tokens,
      failure: error ?? undefined,
    }),

    withheld: (body, text) =>
      withOutput(body, [messageOf(isStructured ? { type: 'refusal', refusal: text } : textPart(text))]),

    edited: (body, edits) =>
      withOutput(
        body,
        editParts<Item>(body?.output ?? [], edits, {
          isText,
          isCall,
          withArguments,
          text: (text) => messageOf(textPart(text)),
        }),
      ),

    assemble(sent, rest) {
      const events = [...sent, ...rest];
      const summary = events.findLast(({ response }) => response)?.response;
      const items = summary?.output?.length ? summary.output : itemsOf(events);
      const error = summary?.error ?? events.find(({ type }) => type === 'error');
      return { ...summary, error, output: items.slice(itemsOf(sent).length) };
    },

    revealsToolCall: ({ item, response }) => isCall(item) || (response?.output ?? []).some(isCall),

    emit(body, sent) {
      const [earlier, output] = [itemsOf(sent), body.output ?? []];
      const created = {
        type: 'response.created',
        response: { ...body, status: 'in_progress', output: [], usage: null },
      };
      return [
        ...(sent.length === 0 ? [created] : []),
        ...output.flatMap((item, index) => eventsOf(item, earlier.length + index)),
        { type: 'response.completed', response: { ...body, output: [...earlier, ...output] } },
      ].map((event, index) => ({ ...event, sequence_number: sent.length + index }));
    },
  };
}
