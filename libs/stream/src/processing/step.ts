import type { Effects, Incoming, PartitionHandler } from '../contract.js';
import { type Encoded, encode } from '../encoding.js';
import type { RawRecord } from '../kafka/record-batch.js';
import type { DecodedFetch } from '../partition-reader.js';
import { messageOf } from '../waiting.js';
import { deadLetterOf, type Origin } from './dead-letter.js';
import type { PartitionStore } from './store.js';

export const hasValue = <Value>(record: Incoming<Value | null>): record is Incoming<Value> =>
  record.value !== null;

/** The effects of one batch or one tick, gathered for one transaction. */
export class Step {
  readonly #records: Encoded[] = [];
  readonly #nowMs = Date.now();
  #raw: RawRecord[] = [];
  /** The offsets given up on. */
  readonly deadLetters: number[] = [];
  readonly effects: Effects = {
    nowMs: this.#nowMs,
    emit: (record) => void this.#records.push(encode(record)),
    deadLetter: ({ offset }, reason) => this.#giveUp(offset, reason),
  };

  constructor(
    private readonly origin: Origin,
    private readonly stores: PartitionStore<unknown>[],
  ) {
    this.#acceptWrites();
  }

  handle<Value>(handler: PartitionHandler<Value>, fetched: DecodedFetch<Value>): void {
    this.#raw = fetched.raw;
    for (const { record, reason } of fetched.unreadable) this.#giveUp(record.offset, reason);
    for (const record of fetched.records) {
      if (hasValue(record)) this.#handleOne(handler, record);
      else this.#giveUp(record.offset, 'The record has no value.');
    }
    if (fetched.records.some(hasValue)) handler.finish?.(this.effects);
  }

  output(): Encoded[] {
    this.#acceptWrites();
    return this.#records.concat(...this.stores.map((store) => store.takeChanges()));
  }

  #handleOne<Value>(handler: PartitionHandler<Value>, record: Incoming<Value>): void {
    const emitted = this.#records.length;
    const givenUp = this.deadLetters.length;
    try {
      handler.handle(record, this.effects);
      this.#acceptWrites();
    } catch (error) {
      this.#records.length = emitted;
      this.deadLetters.length = givenUp;
      for (const store of this.stores) store.discard();
      this.#giveUp(record.offset, messageOf(error));
    }
  }

  #acceptWrites(): void {
    for (const store of this.stores) store.accept();
  }

  #giveUp(offset: number, reason: string): void {
    const raw = this.#raw.find((record) => record.offset === offset);
    if (!raw) throw new Error(`Offset ${offset} is not in this batch, so it cannot be dead-lettered.`);
    this.#records.push(deadLetterOf(this.origin, raw, reason, this.#nowMs));
    this.deadLetters.push(offset);
  }
}
