const SLOTS = 1 << 14;
/** A longer slice would keep the whole text that it was cut from in memory. */
const LONGEST_KEPT = 12;

/** Remembers what `analyse` made of recent words, and finds them again without cutting them out of the text. */
export class WordCache<T> {
  readonly #slots = new Array<{ token: string; value: T } | undefined>(SLOTS).fill(undefined);
  readonly #analyse: (token: string) => T;

  constructor(analyse: (token: string) => T) {
    this.#analyse = analyse;
  }

  get(text: string, start: number, end: number): T {
    if (end - start > LONGEST_KEPT) return this.#analyse(text.slice(start, end));
    let hash = 0;
    for (let at = start; at < end; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x9e3779b1);
    const slot = hash >>> 18;
    const kept = this.#slots[slot];
    if (kept && isAt(kept.token, text, start, end)) return kept.value;
    const token = text.slice(start, end);
    const value = this.#analyse(token);
    this.#slots[slot] = { token, value };
    return value;
  }
}

function isAt(token: string, text: string, start: number, end: number): boolean {
  if (token.length !== end - start) return false;
  for (let i = 0; i < token.length; i++) if (token.charCodeAt(i) !== text.charCodeAt(start + i)) return false;
  return true;
}
