const SLOT_BITS = 15;
/** A longer slice would keep the whole text that it was cut from in memory. */
const LONGEST_KEPT = 12;
/** A word's length, then its characters. */
const SLOT_WIDTH = LONGEST_KEPT + 1;

/** Remembers what `analyse` made of recent words, and finds them again without cutting them out of the text. */
export class WordCache<T> {
  readonly #spellings = new Uint16Array(SLOT_WIDTH << SLOT_BITS);
  readonly #values = new Array<T | undefined>(1 << SLOT_BITS).fill(undefined);
  readonly #analyse: (token: string) => T;

  constructor(analyse: (token: string) => T) {
    this.#analyse = analyse;
  }

  get(text: string, start: number, end: number): T {
    const length = end - start;
    if (length > LONGEST_KEPT) return this.#analyse(text.slice(start, end));
    let hash = 0;
    for (let at = start; at < end; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x9e3779b1);
    const slot = hash >>> (32 - SLOT_BITS);
    const spellings = this.#spellings;
    const row = slot * SLOT_WIDTH;
    let difference = (spellings[row] ?? 0) ^ length;
    for (let i = 0; i < length; i++) difference |= (spellings[row + 1 + i] ?? 0) ^ text.charCodeAt(start + i);
    const kept = this.#values[slot];
    return difference === 0 && kept !== undefined ? kept : this.#keep(slot, text.slice(start, end));
  }

  #keep(slot: number, token: string): T {
    const value = this.#analyse(token);
    const row = slot * SLOT_WIDTH;
    this.#spellings[row] = token.length;
    for (let i = 0; i < token.length; i++) this.#spellings[row + 1 + i] = token.charCodeAt(i);
    this.#values[slot] = value;
    return value;
  }
}
