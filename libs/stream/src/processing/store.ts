import type { Topic } from '@andon/schemas/topics';
import type { Incoming, Store } from '../contract.js';
import { type Encoded, encode } from '../encoding.js';

/** Moves the key to the end of the map's order. */
function setLast<Value>(map: Map<string, Value>, key: string, value: Value): void {
  map.delete(key);
  map.set(key, value);
}

/** Writes stay apart until `accept`, so that those of a record whose handler throws can be dropped. */
export class PartitionStore<Value> implements Store<Value> {
  readonly #accepted = new Map<string, Value>();
  /** An undefined value is a deletion. */
  readonly #staged = new Map<string, { value: Value | undefined; record: Encoded }>();
  readonly #changes = new Map<string, Encoded>();
  #stagedGrowth = 0;

  constructor(
    private readonly topic: Topic<Value>,
    private readonly partition: number,
  ) {}

  get size(): number {
    return this.#accepted.size + this.#stagedGrowth;
  }

  get(key: string): Value | undefined {
    const staged = this.#staged.get(key);
    return staged ? staged.value : this.#accepted.get(key);
  }

  set(key: string, value: Value): void {
    this.#stage(key, value);
  }

  delete(key: string): void {
    this.#stage(key, undefined);
  }

  forget(key: string): void {
    const staged = this.#staged.get(key);
    const sizeAfter = this.size - (this.get(key) === undefined ? 0 : 1);
    // A write that is still staged goes to the topic all the same.
    if (staged) staged.value = undefined;
    this.#accepted.delete(key);
    this.#stagedGrowth = sizeAfter - this.#accepted.size;
  }

  *entries(): IterableIterator<[string, Value]> {
    const stagedBefore = new Set(this.#staged.keys());
    for (const key of this.#accepted.keys()) {
      const value = this.get(key);
      if (value !== undefined && !stagedBefore.has(key)) yield [key, value];
    }
    for (const key of stagedBefore) {
      const value = this.get(key);
      if (value !== undefined) yield [key, value];
    }
  }

  restore(records: Incoming<Value | null>[]): void {
    for (const { key, value } of records) this.#apply(key, value ?? undefined);
  }

  accept(): void {
    if (this.#staged.size === 0) return;
    for (const [key, { value, record }] of this.#staged) {
      this.#apply(key, value);
      setLast(this.#changes, key, record);
    }
    this.discard();
  }

  discard(): void {
    this.#staged.clear();
    this.#stagedGrowth = 0;
  }

  /** One record for each key changed since the last call. */
  takeChanges(): Encoded[] {
    const changes = [...this.#changes.values()];
    this.#changes.clear();
    return changes;
  }

  #apply(key: string, value: Value | undefined): void {
    if (value === undefined) this.#accepted.delete(key);
    else setLast(this.#accepted, key, value);
  }

  #stage(key: string, value: Value | undefined): void {
    const record = encode({ topic: this.topic, key, value: value ?? null }, this.partition);
    this.#stagedGrowth += Number(value !== undefined) - Number(this.get(key) !== undefined);
    setLast(this.#staged, key, { value, record });
  }
}
