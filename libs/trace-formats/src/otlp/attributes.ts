import { isObject, type JsonObject } from '../json.js';
import { maxLabelLength } from '../limits.js';
import { pairsOf } from './values.js';

const maxIndexedDepth = 16;

function place(tree: JsonObject, path: string[], value: unknown): void {
  let branch = tree;
  for (const step of path.slice(0, -1)) {
    if (!isObject(branch[step]) || !Object.hasOwn(branch, step)) branch[step] = Object.create(null);
    branch = branch[step] as JsonObject;
  }
  branch[path.at(-1) ?? ''] = value;
}

/** Reading an attribute takes it out, so that what no convention has claimed is left for the metadata. */
export class Attributes {
  readonly #values: Map<string, unknown>;

  constructor(list: unknown) {
    this.#values = pairsOf(list);
  }

  /** Leaves it in. */
  peek(key: string): unknown {
    return this.#values.get(key) ?? undefined;
  }

  /** The first of these that has a value. The others say the same in other words, and go too. */
  take(...keys: string[]): unknown {
    let found: unknown;
    for (const key of keys) {
      const value = this.#values.get(key);
      if (value === undefined) continue;
      this.#values.delete(key);
      if (value !== null && value !== '') found ??= value;
    }
    return found;
  }

  label(...keys: string[]): string | undefined {
    const value = this.take(...keys);
    if (typeof value !== 'string' && typeof value !== 'number') return undefined;
    return String(value).slice(0, maxLabelLength).toWellFormed();
  }

  amount(...keys: string[]): number | undefined {
    const value = this.take(...keys);
    const amount = typeof value === 'string' || typeof value === 'number' ? Number(value) : Number.NaN;
    return amount >= 0 && amount <= Number.MAX_SAFE_INTEGER ? amount : undefined;
  }

  /** Those whose keys start with `prefix`, by the rest of their keys. */
  under(prefix: string): [string, unknown][] {
    const found: [string, unknown][] = [];
    for (const key of this.#values.keys()) {
      if (!key.startsWith(prefix)) continue;
      found.push([key.slice(prefix.length), this.#values.get(key)]);
      this.#values.delete(key);
    }
    return found;
  }

  /** `prefix0.a.b`, `prefix1.a.b` and so on as a list of objects, in the order of the indexes. */
  indexed(prefix: string, mend: (value: unknown) => unknown = (value) => value): unknown[] | undefined {
    let tree: JsonObject | undefined;
    for (const [rest, value] of this.under(prefix)) {
      const path = rest.split('.');
      if (!/^\d+\./.test(rest) || path.length > maxIndexedDepth || path.includes('__proto__')) {
        this.#values.set(prefix + rest, value);
        continue;
      }
      tree ??= {};
      place(tree, path, mend(value));
    }
    return tree && Object.values(tree);
  }

  rest(): Iterable<[string, unknown]> {
    return this.#values;
  }
}
