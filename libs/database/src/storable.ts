import { createHash } from 'node:crypto';

/** Postgres text holds neither NUL nor half a surrogate pair. */
export const storableText = (text: string): string => text.toWellFormed().replaceAll('\0', '\uFFFD');

/** Three keys of this length, at three bytes a character, still fit one index entry. */
const maxKeyLength = 256;

/**
 * Text as an indexed column holds it. What is too long or cannot be stored ends in a digest, so that different
 * texts stay different. A key is its own key, so either form finds the row.
 */
export function storableKey(text: string): string {
  if (text.length <= maxKeyLength && text.isWellFormed() && !text.includes('\0')) return text;
  const digest = createHash('sha256').update(text, 'utf16le').digest('hex');
  return `${storableText(text.slice(0, 128))}~${digest.slice(0, 32)}`;
}

const lastMsOfYear9999 = 253_402_300_799_999;

/** Whether RFC 3339 can write this time. */
export const isTimeMs = (ms: number | null): ms is number => ms !== null && ms >= 0 && ms <= lastMsOfYear9999;
