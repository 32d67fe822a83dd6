import { setImmediate } from 'node:timers/promises';
import type { Topic } from '@andon/schemas/topics';
import type { StreamContext } from './context.js';
import { type Outgoing, type Publisher, StreamError } from './contract.js';
import { checkSize, type Encoded, encode, mebibyte, route } from './encoding.js';
import type { Client } from './kafka/client.js';
import { Producer } from './kafka/producer.js';
import { sizeOf } from './kafka/record-batch.js';
import { PromptClient } from './prompt-client.js';
import { scope } from './waiting.js';

interface Call {
  records: Encoded[];
  bytes: number;
  resolve(): void;
  reject(error: unknown): void;
}

const maxHeldBytes = 48 * mebibyte;
const maxSendBytes = 2 * mebibyte;
/** What a queued record costs in memory besides its bytes. */
const recordOverheadBytes = 256;
/** A large send gets more time, as if the network carried this much. */
const bytesPerMs = 5000;

const copyOf = (bytes: Uint8Array | null) => bytes && Buffer.from(bytes);

export class QueuedPublisher implements Publisher {
  readonly #lifetime = scope();
  readonly #prompt: PromptClient;
  readonly #queue: Call[] = [];
  #heldBytes = 0;
  #draining: Promise<void> | undefined;
  #idle: { client: Client; producer: Producer } | undefined;

  constructor(
    private readonly context: StreamContext,
    private readonly closing: AbortSignal,
  ) {
    this.#prompt = new PromptClient(context, this.#lifetime.signal);
  }

  async publish(records: Outgoing[]): Promise<void> {
    return this.#enqueue(records.map((record) => encode(record)));
  }

  async publishRaw(topic: Topic, key: Uint8Array | null, value: Uint8Array | null): Promise<void> {
    return this.#enqueue([checkSize({ topic, key: copyOf(key), value: copyOf(value), verbatim: true })]);
  }

  async close(): Promise<void> {
    await this.#draining;
    this.#lifetime.end();
  }

  #enqueue(records: Encoded[]): Promise<void> | undefined {
    this.closing.throwIfAborted();
    if (records.length === 0) return;
    const bytes = records.reduce((sum, record) => sum + sizeOf(record) + recordOverheadBytes, 0);
    if (this.#heldBytes > 0 && this.#heldBytes + bytes > maxHeldBytes) {
      throw new StreamError(
        'overloaded',
        'More is waiting to be written to Kafka than this process may hold.',
      );
    }
    this.#heldBytes += bytes;
    this.#draining ??= this.#drain();
    return new Promise((resolve, reject) => this.#queue.push({ records, bytes, resolve, reject }));
  }

  async #drain(): Promise<void> {
    do {
      // Requests read in the same turn of the event loop share a send.
      await setImmediate();
      let bytes = 0;
      const last = this.#queue.findIndex((call) => {
        bytes += call.bytes;
        return bytes >= maxSendBytes;
      });
      const calls = this.#queue.splice(0, last < 0 ? this.#queue.length : last + 1);
      const records = calls.flatMap((call) => call.records);
      try {
        await this.#prompt.run((client) => this.#send(client, records), bytes / bytesPerMs);
        this.#heldBytes -= bytes;
        for (const call of calls) call.resolve();
      } catch (error) {
        // Those behind have waited as long, and would each wait as long again.
        this.#heldBytes = 0;
        for (const call of [...calls, ...this.#queue.splice(0)]) call.reject(error);
      }
    } while (this.#queue.length > 0);
    this.#draining = undefined;
  }

  async #send(client: Client, records: Encoded[]): Promise<void> {
    const idle = this.#idle;
    // Handed back only after a success: a producer whose send failed is never used again.
    this.#idle = undefined;
    const writes = await client.retrying(() => route(this.context, client, records));
    const producer = idle?.client === client ? idle.producer : await Producer.start(client);
    await producer.send(writes);
    this.#idle = { client, producer };
  }
}
