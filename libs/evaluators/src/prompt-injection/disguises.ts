import { fold } from '../toxicity/spelling.js';

/** Invisible characters, and letters that pass for Latin ones. */
const DISGUISE = /[\u00ad\u0391-\u03c9\u0405-\u0458\u200b-\u200f\u2060\ufeff\uff21-\uff5a]/;
const UNKNOWN = 0;
const DROPPED = -1;
const CHUNK = 4096;
const plainCodes = new Int32Array(0x10000);

function plainCodeOf(code: number): number {
  if (code < 128) return code;
  if (plainCodes[code] === UNKNOWN) {
    const character = String.fromCharCode(code);
    const plain = DISGUISE.test(character) ? fold(character) : character;
    plainCodes[code] = plain ? plain.charCodeAt(0) : DROPPED;
  }
  return plainCodes[code] ?? code;
}

/** The text in Latin letters, and the positions in it where characters were dropped. */
export function undisguise(text: string): { plain: string; gaps: number[] } {
  const gaps: number[] = [];
  if (!DISGUISE.test(text)) return { plain: text, gaps };
  let plain = '';
  for (let from = 0; from < text.length; from += CHUNK) {
    const codes: number[] = [];
    for (let at = from; at < Math.min(text.length, from + CHUNK); at++) {
      const code = plainCodeOf(text.charCodeAt(at));
      if (code === DROPPED) gaps.push(at - gaps.length);
      else codes.push(code);
    }
    plain += String.fromCharCode(...codes);
  }
  return { plain, gaps };
}
