import { isObject, type JsonObject, toJson, toText } from '../json.js';

/** Where the providers' content parts keep text. Images and files have none of these, and are left out. */
const textFields = ['text', 'content', 'output', 'value', 'refusal'];

function argumentsOf(part: JsonObject): unknown {
  const call = isObject(part.function) ? part.function : part;
  return (call.name ?? call.toolName) === undefined ? undefined : (call.arguments ?? call.input);
}

function textOf(content: unknown): string {
  if (Array.isArray(content)) return content.map(textOf).filter(Boolean).join('\n');
  if (!isObject(content)) return typeof content === 'string' ? content : '';
  if (content.type === 'json' || content.type === 'error-json') return toJson(content.value);
  const { source, tool_calls } = content;
  const document = isObject(source) && (source.type === 'text' ? source.data : source.content);
  const given = argumentsOf(content);
  return textOf([...textFields.map((field) => content[field]), document, tool_calls, given && toText(given)]);
}

/** A conversation as policies read it: a lone message as it is, and several as `role: text` paragraphs. */
export function promptText(messages: unknown, system?: unknown): string {
  const all = [system && { role: 'system', content: system }, messages].flat().filter(Boolean);
  if (all.length === 1) return textOf(all);
  const roleOf = (message: unknown) => (isObject(message) ? (message.role ?? 'tool') : 'user');
  return all.map((message) => `${roleOf(message)}: ${textOf(message)}`).join('\n\n');
}

const isMessage = (item: unknown): boolean => isObject(item) && 'role' in item && 'content' in item;

/** For the general guard, whose input may be anything. */
export const inputText = (input: unknown): string =>
  Array.isArray(input) && input.length > 0 && input.every(isMessage)
    ? promptText(input)
    : toText(input ?? '');
