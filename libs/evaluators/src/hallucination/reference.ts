import type { Clause, Sentence, Term } from './sentence.js';

/** Looking at only this many uses of a term keeps the time linear on repetitive text. */
export const MAX_USES = 12;
const MAX_NUMBERS = 200;
const SYNONYM_CREDIT = 0.8;
const SAME_ROOT_CREDIT = 0.8;
const ROOT_LETTERS = 5;
const ROUNDING = 0.1;
const NO_USES: readonly Term[] = [];

/** The reference material, indexed by term. */
export class Reference {
  readonly #uses = new Map<string, Term[]>();
  readonly #words = new Set<string>();
  #roots: Set<number | string> | undefined;
  readonly #initials = new Set<string>();
  readonly #numbers: Term[] = [];
  readonly #wordCredits = new Map<string, number>();

  constructor(sentences: Iterable<Sentence>) {
    const seen = new Set<string>();
    for (const { terms, words } of sentences) {
      // A repeated sentence adds nothing, and would crowd out its terms' other uses.
      const wording = words.join(' ');
      if (seen.has(wording)) continue;
      seen.add(wording);
      for (const word of words) this.#words.add(word);
      let initials = '';
      for (const term of terms) {
        initials = term.kind === 'name' ? initials.slice(-4) + term.key.charAt(0) : '';
        for (let from = 0; from < initials.length - 1; from++) this.#initials.add(initials.slice(from));
        this.#index(term);
      }
    }
  }

  #index(term: Term) {
    const uses = this.#uses.get(term.key);
    if (!uses) this.#uses.set(term.key, [term]);
    else if (uses.length < MAX_USES) uses.push(term);
    else return;
    if (term.kind === 'number' && this.#numbers.length < MAX_NUMBERS) this.#numbers.push(term);
  }

  get isEmpty(): boolean {
    return this.#words.size === 0;
  }

  hasWord(word: string): boolean {
    return this.#words.has(word);
  }

  usesOf(key: string): readonly Term[] {
    return this.#uses.get(key) ?? NO_USES;
  }

  /** From 0 to 1: whether the reference has this term, or something that could stand for it. */
  credit(term: Term): number {
    const { key, kind } = term;
    if (this.#uses.has(key)) return 1;
    if (kind === 'number')
      return (term.unit || term.approximate) && this.#numbers.some((known) => isSameQuantity(term, known))
        ? 1
        : 0;
    if (kind === 'date') return 0;
    if (kind === 'name') return this.#initials.has(key) ? 1 : this.#synonymCredit(term);
    let credit = this.#wordCredits.get(key);
    if (credit === undefined) {
      credit = this.#synonymCredit(term) || this.#rootCredit(key);
      this.#wordCredits.set(key, credit);
    }
    return credit;
  }

  #synonymCredit({ entry }: Term): number {
    return entry.synonyms.some((synonym) => this.#uses.has(synonym)) ? SYNONYM_CREDIT : 0;
  }

  #rootCredit(key: string): number {
    if (key.length < ROOT_LETTERS) return 0;
    if (!this.#roots) {
      this.#roots = new Set();
      for (const known of this.#uses.keys()) if (known.length >= ROOT_LETTERS) this.#roots.add(rootOf(known));
    }
    return this.#roots.has(rootOf(key)) ? SAME_ROOT_CREDIT : 0;
  }

  /** The clauses that share the most with this one; the rest of the sentence breaks ties. */
  closestTo(clause: Clause): Clause[] {
    const shared = new Map<Clause, number>();
    let most = 0;
    for (const { key } of clause.terms) {
      let counted: Clause | undefined;
      for (const use of this.usesOf(key)) {
        if (use.clause === counted) continue;
        counted = use.clause;
        const count = (shared.get(counted) ?? 0) + 1;
        shared.set(counted, count);
        most = Math.max(most, count);
      }
    }
    const closest: Clause[] = [];
    for (const [candidate, count] of shared)
      if (count === most && closest.length < MAX_USES) closest.push(candidate);
    if (closest.length < 2) return closest;
    const keys = new Set(clause.sentence.terms.map(({ key }) => key));
    const overlaps = closest.map(({ sentence }) => sentence.terms.filter(({ key }) => keys.has(key)).length);
    const best = Math.max(...overlaps);
    return closest.filter((_, i) => overlaps[i] === best).slice(0, 4);
  }
}

/** A word's first letters. From a to z they fit in a small integer, which is cheaper than a new string. */
function rootOf(key: string): number | string {
  let root = 0;
  for (let at = 0; at < ROOT_LETTERS; at++) {
    const letter = key.charCodeAt(at) - 97;
    if (letter < 0 || letter > 25) return key.slice(0, ROOT_LETTERS);
    root = 26 * root + letter;
  }
  return root;
}

/** The same amount in other units, or one that is rounded and says so. */
export function isSameQuantity(claimed: Term, known: Term): boolean {
  if (claimed.unit && known.unit && claimed.unit.dimension !== known.unit.dimension) return false;
  const ratio = claimed.unit && known.unit ? claimed.unit.size / known.unit.size : 1;
  const looksLikeYear =
    !claimed.unit && claimed.value > 1000 && claimed.value < 2100 && claimed.value % 100 !== 0;
  const isRounded =
    claimed.approximate &&
    !looksLikeYear &&
    (ratio !== 1 || claimed.value % 5 === 0 || !Number.isInteger(known.value));
  const tolerance = isRounded ? ROUNDING : ratio === 1 ? 0 : 0.015;
  return Math.abs(claimed.value * ratio - known.value) <= tolerance * known.value;
}
