const LONGEST_WORD = 14;
const WORD_COST = 4;
const UNREAD_LETTER_COST = 20;
/** People spell out abuse far more often than other words, so it counts as at least this frequent. */
const ABUSIVE_RANK = 500;

interface Reading {
  cost: number;
  id: number;
  rest: Reading | undefined;
}

const LETTERS = 26;
const letterAt = (text: string, at: number) => text.charCodeAt(at) - 97;

/** Splits a run of letters into its likeliest words. An id is a word's rank by frequency. */
export class WordSplitter {
  /** A tree of numbered prefixes, with 0 the empty one: from `prefix * LETTERS + letter` to the longer prefix. */
  readonly #longer = new Map<number, number>();
  /** By prefix: the word that ends there, or -1, and its cost. */
  readonly #ids = [-1];
  readonly #costs = [Infinity];

  constructor(ids: ReadonlyMap<string, number>, abusive: ReadonlySet<string>) {
    for (const [word, id] of ids) {
      if (word.length > LONGEST_WORD) continue;
      let prefix = 0;
      for (let at = 0; at < word.length; at++) {
        const branch = prefix * LETTERS + letterAt(word, at);
        prefix = this.#longer.get(branch) ?? this.#grow(branch);
      }
      this.#ids[prefix] = id;
      this.#costs[prefix] = WORD_COST + Math.log(10 + (abusive.has(word) ? Math.min(id, ABUSIVE_RANK) : id));
    }
  }

  #grow(branch: number): number {
    this.#longer.set(branch, this.#ids.length);
    this.#costs.push(Infinity);
    return this.#ids.push(-1) - 1;
  }

  /** Appends the words to `ids`. */
  split(letters: string, ids: number[]) {
    // The best reading from each position on, built from the right.
    const readings: (Reading | undefined)[] = new Array(letters.length + 1).fill(undefined);
    for (let start = letters.length - 1; start >= 0; start--) {
      const skipped = readings[start + 1];
      let best: Reading = { cost: (skipped?.cost ?? 0) + UNREAD_LETTER_COST, id: -1, rest: skipped };
      let prefix: number | undefined = 0;
      for (let end = start + 1; end <= letters.length; end++) {
        const letter = letterAt(letters, end - 1);
        prefix = letter >= 0 && letter < LETTERS ? this.#longer.get(prefix * LETTERS + letter) : undefined;
        if (prefix === undefined) break;
        const rest = readings[end];
        const cost = (rest?.cost ?? 0) + (this.#costs[prefix] ?? Infinity);
        if (cost < best.cost) best = { cost, id: this.#ids[prefix] ?? -1, rest };
      }
      readings[start] = best;
    }
    for (let reading = readings[0]; reading; reading = reading.rest)
      if (reading.id >= 0) ids.push(reading.id);
  }
}
