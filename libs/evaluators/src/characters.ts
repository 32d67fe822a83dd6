// Scanning by character code is several times faster than a regular expression with Unicode classes.
const LETTER = /[\p{L}\p{M}\p{Cf}]/u;
const UNKNOWN = 0;
const IS_LETTER = 1;
const NOT_LETTER = 2;
const seen = new Uint8Array(0x10000);

export const SPACE = 32;

export const isDigit = (code: number) => code >= 48 && code <= 57;

export const isAsciiLetter = (code: number) => (code | 32) >= 97 && (code | 32) <= 122;

/** 0 beyond the end, because reading there makes the engine drop its fast code. */
export const codeAt = (text: string, at: number) => (at < text.length ? text.charCodeAt(at) : 0);

/** Counts accents and invisible characters as letters, and both halves of a styled letter such as 𝐚. */
export function isLetterAt(text: string, at: number): boolean {
  const code = codeAt(text, at);
  return code < 128 ? isAsciiLetter(code) : isOtherLetter(text, at, code);
}

function isOtherLetter(text: string, at: number, code: number): boolean {
  if (code === 0xd835 || (code >= 0xdc00 && code <= 0xdfff && text.charCodeAt(at - 1) === 0xd835))
    return true;
  if (seen[code] === UNKNOWN) seen[code] = LETTER.test(text.charAt(at)) ? IS_LETTER : NOT_LETTER;
  return seen[code] === IS_LETTER;
}
