import { isObject, type JsonObject, parseEmbedded } from '../json.js';
import { withoutBlobs } from './blobs.js';
import { joinTurns, type Turn } from './turns.js';

const wordsOf = (list: string): ReadonlySet<unknown> => new Set(list.split(/\s+/));

const roles = wordsOf('system developer user human assistant ai model tool function');

const partTypes = wordsOf(`text input_text output_text refusal message image image_url input_image input_audio
  file input_file document blob uri thinking reasoning tool_use tool_call tool-call function_call tool_result
  tool-result tool_call_response function_call_output`);

const payloadKeys =
  wordsOf(`text refusal content image image_url input_audio file file_data source data uri thinking
  summary arguments args input response result output`);

/** Any other key counts as text, so that nothing escapes judgement by standing under an unknown name. */
const bookkeeping = wordsOf(`role type id object model modelVersion name status finish_reason finishReason
  stop_reason stop_sequence tool_call_id tool_use_id call_id toolCallId toolName responseId system_fingerprint
  service_tier detail mime_type media_type mimeType mediaType modality format signature thoughtSignature
  encrypted_content tool_choice truncation previous_response_id prompt_cache_key prompt_cache_retention effort
  verbosity reasoning_effort user safety_identifier usage usageMetadata usage_metadata response_metadata logprobs
  tools functions response_format cache_control providerOptions providerMetadata safetyRatings metadata stop
  billing content_filter_results prompt_filter_results`);

const systemKeys = wordsOf('system instructions systemInstruction system_instruction');
const maxRoleLength = 32;

const toolResultTypes = wordsOf('tool_call_response tool-result function_call_output');

function isMessage(value: unknown): boolean {
  if (!isObject(value)) return false;
  const speaks = 'content' in value || 'parts' in value || 'tool_calls' in value;
  return speaks && (roles.has(value.role) || value.type === 'human' || value.type === 'ai');
}

/** A list of things that merely have a `type`, such as "file", is data and no message. */
function isPart(value: unknown): boolean {
  return (
    isObject(value) && partTypes.has(value.type) && Object.keys(value).some((key) => payloadKeys.has(key))
  );
}

const isBareText = (value: unknown): boolean =>
  isObject(value) && typeof value.text === 'string' && Object.keys(value).length === 1;

const isChoice = (value: unknown): boolean =>
  isObject(value) &&
  (isMessage(value.message) || isMessage(value.content) || ('text' in value && 'finish_reason' in value));

const isListOf = (value: unknown, isItem: (item: unknown) => boolean): boolean =>
  Array.isArray(value) && value.length > 0 && value.every(isItem);

const isMessageList = (value: unknown): boolean =>
  isListOf(value, (item) => isMessage(item) || isPart(item) || isChoice(item));

const listKeys = ['messages', 'choices', 'contents', 'candidates', 'input', 'output'];

/** Messages, their parts, or a provider's request or response around them. */
export const isConversation = (value: unknown): boolean =>
  isMessage(value) ||
  isMessageList(value) ||
  (isObject(value) && listKeys.some((key) => isMessageList(value[key])));

/** What a message may hold. Outside one, `[{"text": …}]` is as likely a model's structured answer. */
export const isContent = (value: unknown): boolean =>
  isConversation(value) || isListOf(value, (item) => isPart(item) || isBareText(item));

/** Compact whether it came as a value or as JSON text, so that every sender gives the same. */
function dataText(data: unknown): string {
  const value = typeof data === 'string' ? (parseEmbedded(data) ?? data) : (data ?? {});
  return withoutBlobs(typeof value === 'string' ? value : JSON.stringify(value));
}

function toolText(part: JsonObject): string | undefined {
  const result = toolResultTypes.has(part.type) ? (part.response ?? part.result ?? part.output) : undefined;
  if (result !== undefined) return dataText(result);
  const name = part.name ?? part.toolName;
  const given = part.arguments ?? part.args ?? part.input;
  return typeof name === 'string' && given !== undefined ? `${name}(${dataText(given)})` : undefined;
}

/** A tool's result or a structured answer, all of whose names and numbers are part of what was said. */
function isData(value: JsonObject, key: string): boolean {
  if (key === 'response' || key === 'json') return true;
  if (key !== 'content' || ['type', 'parts', 'role', 'text'].some((name) => name in value)) return false;
  // Bedrock names a part by its only key.
  const values = Object.values(value);
  return !(values.length === 1 && isObject(values[0]));
}

function roleOf({ role, type }: JsonObject): string | undefined {
  if (typeof role === 'string' && role.length <= maxRoleLength) return role;
  return roles.has(type) && type !== 'function' ? String(type) : undefined;
}

function collect(value: unknown, key: string, role: string | null, turns: Turn[]): void {
  if (typeof value === 'string') {
    if (value) turns.push({ role, text: withoutBlobs(value, key) });
  } else if (Array.isArray(value)) {
    for (const item of value) collect(item, key, role, turns);
  } else if (!isObject(value)) {
    if (key === 'content' && typeof value === 'number') turns.push({ role, text: String(value) });
  } else if (isData(value, key)) {
    turns.push({ role, text: dataText(value) });
  } else {
    collectFields(value, roleOf(value) ?? role, turns);
  }
}

function collectFields(fields: JsonObject, role: string | null, turns: Turn[]): void {
  const tool = 'content' in fields || 'messages' in fields ? undefined : toolText(fields);
  if (tool !== undefined) {
    turns.push({ role, text: tool });
    // A tool that the provider ran has its result beside its arguments.
    const result = toolResultTypes.has(fields.type)
      ? undefined
      : (fields.output ?? fields.result ?? fields.error);
    if (result) turns.push({ role, text: dataText(result) });
    return;
  }
  for (const key in fields) {
    const value = fields[key];
    const isText = !bookkeeping.has(key) || (typeof value === 'string' && value.includes(' '));
    if (isText)
      collect(value, fields.type === 'blob' ? 'blob' : key, systemKeys.has(key) ? 'system' : role, turns);
  }
}

/** All that is said in a conversation, in order. `role` is that of whatever names none. */
export function turnsOf(conversation: unknown, role: string | null = null): Turn[] {
  const turns: Turn[] = [];
  collect(conversation, '', role, turns);
  return turns;
}

export const conversationText = (conversation: unknown): string => joinTurns(turnsOf(conversation));
