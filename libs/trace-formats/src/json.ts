import type { JsonObject } from '@andon/schemas/avro';
import { maxNesting, maxValues, TooManyValues } from './limits.js';

export type { JsonObject };

export const isObject = (value: unknown): value is JsonObject =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

const unstorableEscape = /\\u(?:0000|d[89a-f])/i;
// An escaped backslash and a whole surrogate pair are matched too, so that neither is taken for something else.
const escapes = /\\(?:\\|ud[89ab][0-9a-f]{2}\\ud[c-f][0-9a-f]{2}|(u0000|ud[89a-f][0-9a-f]{2}))/gi;

const [quote, backslash, comma, bracket, brace] = [0x22, 0x5c, 0x2c, 0x5b, 0x7b];

/** Parsed, `[{},{},…]` takes some thirty times its size, so values are counted first. */
function checkValueCount(text: string): void {
  let values = 0;
  let inString = false;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === quote) inString = !inString;
    else if (code === backslash) at++;
    else if (!inString && (code === comma || code === bracket || code === brace)) values++;
  }
  if (values > maxValues) throw new TooManyValues();
}

/** Parses JSON text, with U+FFFD in place of NUL and lone surrogates, which Postgres and UTF-8 cannot hold. */
function parseJsonText(text: string): unknown {
  if (text.length > maxValues) checkValueCount(text);
  if (!unstorableEscape.test(text)) return JSON.parse(text);
  return JSON.parse(text.replace(escapes, (whole, unstorable) => (unstorable ? '\\ufffd' : whole)));
}

const utf8 = new TextDecoder();

/** Parses UTF-8 JSON, with or without a byte-order mark. */
export const parseJson = (bytes: Uint8Array): unknown => parseJsonText(utf8.decode(bytes));

export function nestsDeeperThan(value: unknown, levels: number): boolean {
  if (typeof value !== 'object' || value === null) return false;
  if (levels === 0) return true;
  for (const child of Array.isArray(value) ? value : Object.values(value))
    if (nestsDeeperThan(child, levels - 1)) return true;
  return false;
}

const startsAsJson = /^(?:\s{0,64}[[{]|"[[{])/;

/** The object or list that a string holds as JSON, encoded once or twice. Undefined for any other text. */
export function parseEmbedded(text: string): object | undefined {
  if (!startsAsJson.test(text)) return undefined;
  try {
    const value = parseJsonText(text);
    if (typeof value === 'string') return parseEmbedded(value);
    return nestsDeeperThan(value, maxNesting) ? undefined : (value as object);
  } catch {
    return undefined;
  }
}
