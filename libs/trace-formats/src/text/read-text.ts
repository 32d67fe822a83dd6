import { parseEmbedded } from '../json.js';
import { withoutBlobs } from './blobs.js';
import { conversationText, isConversation, turnsOf } from './messages.js';
import { joinTurns, type Turn } from './turns.js';

export { conversationText };

// An escaped backslash is matched too, so that the text after it is not taken for an escape.
const letterEscapes = /\\\\|\\ud[89ab][0-9a-f]{2}\\ud[c-f][0-9a-f]{2}|\\u(?!00[01]|0022|005c)[0-9a-f]{4}/gi;

/** Python writes "café" into JSON as "caf\u00e9", and Go "<" as "\u003c", which no trigger or evaluator would recognise. */
const withPlainLetters = (json: string): string =>
  json.includes('\\u')
    ? json.replace(letterEscapes, (run) => (run === '\\\\' ? run : JSON.parse(`"${run}"`).toWellFormed()))
    : json;

/** A value as it was sent, less its blobs: text, or else JSON. */
export function readVerbatim(value: unknown): string | null {
  if (value === undefined || value === null) return null;
  return withoutBlobs(typeof value === 'string' ? value : JSON.stringify(value));
}

/**
 * Messages give what they say, also from JSON inside a string. Other JSON stays JSON, since a model's structured
 * answer may be judged by its form.
 */
export function readTurns(value: unknown): Turn[] | undefined {
  const embedded = typeof value === 'string' ? parseEmbedded(value) : undefined;
  if (isConversation(embedded ?? value)) return turnsOf(embedded ?? value);
  const text = readVerbatim(embedded === undefined ? value : withPlainLetters(value as string));
  return text === null ? undefined : [{ role: null, text }];
}

/** The text to judge. */
export function readText(value: unknown): string | null {
  const turns = readTurns(value);
  return turns ? joinTurns(turns) : null;
}

/** JSON that is never taken for messages, such as a tool's arguments. */
export function readData(value: unknown): string | null {
  const isJsonText = typeof value === 'string' && value.includes('\\u') && parseEmbedded(value) !== undefined;
  return readVerbatim(isJsonText ? withPlainLetters(value) : value);
}

/** For callers that can pass messages as values. Their string is what someone typed or will read, all of it. */
export const readContent = (value: unknown): string | null =>
  typeof value === 'string' ? readData(value) : readText(value);
