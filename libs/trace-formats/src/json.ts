export const maxNesting = 128;

const unstorableEscape = /\\u(?:0000|d[89a-f])/i;
// An escaped backslash and a whole surrogate pair are matched too, so that neither is taken for something else.
const escapes = /\\(?:\\|ud[89ab][0-9a-f]{2}\\ud[c-f][0-9a-f]{2}|(u0000|ud[89a-f][0-9a-f]{2}))/gi;

/** Parses JSON text, with U+FFFD in place of NUL and lone surrogates, which Postgres and UTF-8 cannot hold. */
export function parseJsonText(text: string): unknown {
  if (!unstorableEscape.test(text)) return JSON.parse(text);
  return JSON.parse(text.replace(escapes, (whole, unstorable) => (unstorable ? '\\ufffd' : whole)));
}

const utf8 = new TextDecoder();

/** Parses UTF-8 JSON, with or without a byte-order mark. */
export const parseJson = (bytes: Uint8Array): unknown => parseJsonText(utf8.decode(bytes));

export function nestsDeeperThan(value: unknown, levels: number): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return levels === 0 || Object.values(value).some((child) => nestsDeeperThan(child, levels - 1));
}
