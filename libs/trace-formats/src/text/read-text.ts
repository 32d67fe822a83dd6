import { parseEmbedded } from '../json.js';
import { withoutBlobs } from './blobs.js';
import { conversationText, isConversation } from './messages.js';

export { conversationText };

// An escaped backslash is matched too, so that the text after it is not taken for an escape.
const letterEscapes = /\\\\|\\ud[89ab][0-9a-f]{2}\\ud[c-f][0-9a-f]{2}|\\u(?!00[0-7])[0-9a-f]{4}/gi;

/** Python writes "café" into JSON as "caf\u00e9", which no trigger or evaluator would recognise. */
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
 * The text to judge. Messages give what they say, also from JSON inside a string. Other JSON stays JSON, since a
 * model's structured answer may be judged by its form.
 */
export function readText(value: unknown): string | null {
  if (typeof value !== 'string') return isConversation(value) ? conversationText(value) : readVerbatim(value);
  const embedded = parseEmbedded(value);
  if (embedded === undefined) return withoutBlobs(value);
  return isConversation(embedded) ? conversationText(embedded) : withoutBlobs(withPlainLetters(value));
}
