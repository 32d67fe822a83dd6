import { randomUUID } from 'node:crypto';
import { editParts, type StreamFormat } from '../guard/format.js';
import { promptText } from '../guard/prompt.js';
import { isObject, type JsonObject, parseLeniently, toJson } from '../json.js';
import type { Routes } from './client.js';

type Block = JsonObject & { type?: string; text?: string; id?: string; name?: string };
type Usage = { input_tokens?: number; output_tokens?: number };
type Message = JsonObject & { content?: Block[]; usage?: Usage };
type Event = {
  type?: string;
  index?: number;
  message?: Message;
  content_block?: Block;
  delta?: JsonObject;
  usage?: Usage;
};

const isText = (block: Block) => block.type === 'text';
/** Server tools have run by the time that they are seen, so there is nothing left to stop. */
const isCall = (block: Block | undefined) => block?.type === 'tool_use';
const textBlock = (text: string): Block => ({ type: 'text', text, citations: null });

function blocksOf(events: Event[]): Block[] {
  const blocks: Block[] = [];
  for (const { type, index = 0, content_block, delta } of events) {
    if (content_block) blocks[index] = { ...content_block };
    if (type !== 'content_block_delta') continue;
    const { type: _kind, citation, ...fragments } = delta ?? {};
    const block = blocks[index] ?? textBlock('');
    if (citation) block.citations = [...((block.citations as unknown[] | null) ?? []), citation];
    for (const [field, fragment] of Object.entries(fragments))
      block[field] = `${block[field] ?? ''}${fragment}`;
    blocks[index] = block;
  }
  return blocks
    .filter(Boolean)
    .map(({ partial_json, ...block }) =>
      partial_json ? { ...block, input: parseLeniently(String(partial_json)) } : block,
    );
}

function eventsOf(block: Block, index: number): Event[] {
  const [empty, delta] = isText(block)
    ? [{ text: '' }, { type: 'text_delta', text: block.text }]
    : isCall(block)
      ? [{ input: {} }, { type: 'input_json_delta', partial_json: toJson(block.input) }]
      : [];
  return [
    { type: 'content_block_start', index, content_block: { ...block, ...empty } },
    ...(delta ? [{ type: 'content_block_delta', index, delta }] : []),
    { type: 'content_block_stop', index },
  ];
}

function messagesFormat(request: JsonObject): StreamFormat<Message, Event> {
  const isStructured = Boolean(
    (isObject(request.output_config) && request.output_config.format) || request.output_format,
  );

  const withContent = (body: Message | undefined, content: Block[]): Message => ({
    id: `msg_andon_${randomUUID()}`,
    type: 'message',
    role: 'assistant',
    model: request.model,
    usage: { input_tokens: 0, output_tokens: 0 },
    ...body,
    content,
    stop_reason: content.some(isCall) ? 'tool_use' : 'end_turn',
    stop_sequence: null,
    stop_details: null,
  });

  return {
    read: ({ content = [], usage }) => ({
      // Citations split one sentence over several blocks.
      text: content.map((block) => (isText(block) ? block.text : '')).join(''),
      toolCalls: content.filter(isCall).map(({ id, name = '', input }) => ({ id, name, arguments: input })),
      promptTokens: usage?.input_tokens,
      completionTokens: usage?.output_tokens,
    }),

    withheld(body, text) {
      if (!isStructured) return withContent(body, [textBlock(text)]);
      // `parse()` would throw on a text block that is not JSON.
      const stop_details = { type: 'refusal', category: null, explanation: text };
      return { ...withContent(body, []), stop_reason: 'refusal', stop_details };
    },

    edited(body, edits) {
      const withArguments = (call: Block, input: unknown) => ({ ...call, input });
      return withContent(
        body,
        editParts<Block>(body?.content ?? [], edits, { isText, isCall, text: textBlock, withArguments }),
      );
    },

    assemble(sent, rest) {
      const start = [...sent, ...rest].find(({ message }) => message)?.message;
      const end = rest.findLast(({ type }) => type === 'message_delta');
      const counts = Object.entries(end?.usage ?? {}).filter(([, count]) => count !== null);
      const usage = { ...start?.usage, ...Object.fromEntries(counts) };
      const opening = sent.length === 0 ? (start?.content ?? []) : [];
      return { ...start, ...end?.delta, usage, content: [...opening, ...blocksOf(rest)] };
    },

    revealsToolCall: ({ content_block, message }) =>
      isCall(content_block) || (message?.content ?? []).some(isCall),

    emit({ content = [], stop_reason, stop_sequence, stop_details, ...head }, sent) {
      const offset = blocksOf(sent).length;
      const message = { ...head, content: [], stop_reason: null, stop_sequence: null };
      return [
        ...(sent.length === 0 ? [{ type: 'message_start', message }] : []),
        ...content.flatMap((block, index) => eventsOf(block, offset + index)),
        { type: 'message_delta', delta: { stop_reason, stop_sequence, stop_details }, usage: head.usage },
        { type: 'message_stop' },
      ];
    },
  };
}

export const anthropicRoutes: Routes = (path, body) =>
  path.endsWith('/v1/messages')
    ? {
        name: 'anthropic.messages',
        input: promptText(body.messages, body.system),
        format: messagesFormat(body),
      }
    : undefined;
