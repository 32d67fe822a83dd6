import type { Topic } from '@andon/schemas/topics';
import type { Decoded } from './avro/schemas.js';
import type { StreamContext } from './context.js';
import type { Batch } from './contract.js';
import { mebibyte } from './encoding.js';
import { gatherMsAfter } from './gathering.js';
import type { Client } from './kafka/client.js';
import { type Fetched, fetchCommitted } from './kafka/fetch.js';
import type { RawRecord } from './kafka/record-batch.js';
import { pause, unlessAborted } from './waiting.js';

/** The broker answers as soon as there is a record, so a long wait costs no latency. */
export const idleWaitMs = 5000;
/** Bounds the memory that a partition takes, and the time that one batch holds the event loop. */
const fetchBytes = mebibyte / 2;
/** For a reader that passes over most records without decoding them. */
const skimBytes = 2 * mebibyte;

export interface DecodedFetch<Value> extends Decoded<Value>, Omit<Fetched, 'records'> {
  raw: Fetched['records'];
}

/** Reads one partition, waiting out any failure of Kafka or the registry until its client is closed. */
export class PartitionReader<Value> {
  readonly #name: string;
  #nextFetchAtMs = 0;

  constructor(
    private readonly context: StreamContext,
    private readonly client: Client,
    private readonly topic: Topic<Value>,
    private readonly partition: number,
    private readonly gatherMs = 0,
  ) {
    this.#name = context.nameOf(topic);
  }

  async fetch(
    offset: number,
    waitMs = idleWaitMs,
    wanted?: (record: RawRecord) => boolean,
  ): Promise<DecodedFetch<Value>> {
    const { client, topic, partition } = this;
    const { troubles, schemas, log } = this.context;
    const restMs = this.#nextFetchAtMs - performance.now();
    if (restMs >= 1) await pause(restMs, client.signal);
    const maxBytes = wanted ? skimBytes : fetchBytes;
    let attempts = 0;
    return troubles.persist(`read ${this.#name}`, client.signal, async () => {
      // After a failure, an immediate answer shows at once that the trouble is over.
      const wait = attempts++ === 0 ? waitMs : 0;
      const options = { topic: this.#name, partition, offset, waitMs: wait, maxBytes };
      const fetched = await fetchCommitted(client, options, log);
      this.#nextFetchAtMs = performance.now() + gatherMsAfter(fetched, this.gatherMs);
      const { records: raw, ...progress } = fetched;
      return {
        ...progress,
        raw,
        ...(await unlessAborted(
          client.signal,
          schemas.decode(topic, partition, wanted ? raw.filter(wanted) : raw),
        )),
      };
    });
  }

  /** Leaves out the records that cannot be decoded. */
  async readable(offset: number, waitMs?: number): Promise<{ batch: Batch<Value>; lag: number }> {
    const { records, unreadable, nextOffset, lag } = await this.fetch(offset, waitMs);
    const { partition } = this;
    const [first] = unreadable;
    if (first) {
      const where = { topic: this.#name, partition, offset: first.record.offset, count: unreadable.length };
      this.context.log.warn(where, `Left out unreadable records. ${first.reason}`);
    }
    return { batch: { partition, records, nextOffset }, lag };
  }
}
