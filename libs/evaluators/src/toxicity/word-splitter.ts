const LONGEST_WORD = 14;
const WORD_COST = 4;
const UNREAD_LETTER_COST = 20;
/** People spell out abuse far more often than other words, so it counts as at least this frequent. */
const ABUSIVE_RANK = 500;

interface Prefix {
  /** The word that ends here, or -1. */
  id: number;
  cost: number;
  /** By letter, from a. */
  longer: (Prefix | undefined)[];
}

interface Reading {
  cost: number;
  id: number;
  rest: Reading | undefined;
}

const emptyPrefix = (): Prefix => ({ id: -1, cost: Infinity, longer: [] });

/** Splits a run of letters into its likeliest words. An id is a word's rank by frequency. */
export class WordSplitter {
  readonly #root = emptyPrefix();

  constructor(ids: ReadonlyMap<string, number>, abusive: ReadonlySet<string>) {
    for (const [word, id] of ids) {
      if (word.length > LONGEST_WORD) continue;
      let prefix = this.#root;
      for (let at = 0; at < word.length; at++) {
        const letter = word.charCodeAt(at) - 97;
        prefix.longer[letter] ??= emptyPrefix();
        prefix = prefix.longer[letter];
      }
      prefix.id = id;
      prefix.cost = WORD_COST + Math.log(10 + (abusive.has(word) ? Math.min(id, ABUSIVE_RANK) : id));
    }
  }

  /** Appends the words to `ids`. */
  split(letters: string, ids: number[]) {
    // The best reading from each position on, built from the right.
    const readings: (Reading | undefined)[] = new Array(letters.length + 1).fill(undefined);
    for (let start = letters.length - 1; start >= 0; start--) {
      const skipped = readings[start + 1];
      let best: Reading = { cost: (skipped?.cost ?? 0) + UNREAD_LETTER_COST, id: -1, rest: skipped };
      let prefix: Prefix | undefined = this.#root;
      for (let end = start + 1; end <= letters.length; end++) {
        const letter = letters.charCodeAt(end - 1) - 97;
        prefix = letter >= 0 ? prefix.longer[letter] : undefined;
        if (!prefix) break;
        const rest = readings[end];
        const cost = (rest?.cost ?? 0) + prefix.cost;
        if (cost < best.cost) best = { cost, id: prefix.id, rest };
      }
      readings[start] = best;
    }
    for (let reading = readings[0]; reading; reading = reading.rest)
      if (reading.id >= 0) ids.push(reading.id);
  }
}
