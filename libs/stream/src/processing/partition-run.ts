import type { Topic } from '@andon/schemas/topics';
import { startsOtherwise } from '../avro/codec.js';
import type { StreamContext } from '../context.js';
import type { PartitionHandler, ProcessorOptions, Store, StoreOptions } from '../contract.js';
import { route } from '../encoding.js';
import { type Claim, groupIdOf } from '../groups/group.js';
import type { Client } from '../kafka/client.js';
import { committedOffsets, listOffsets } from '../kafka/offsets.js';
import { Producer } from '../kafka/producer.js';
import { type DecodedFetch, idleWaitMs, PartitionReader } from '../partition-reader.js';
import { unlessAborted } from '../waiting.js';
import { hasValue, Step } from './step.js';
import { PartitionStore } from './store.js';

interface RunOptions<Value> {
  processor: ProcessorOptions<Value>;
  claim: Claim;
  /** Closed as soon as the claim ends. */
  reading: Client;
  /** Stays open a little longer, for a transaction under way. */
  writing: Client;
  /** Called whenever the run has shown that it works. */
  recovered(): void;
}

/**
 * One partition of a processor, from a fence to the first failure. A failed commit may or may not have happened,
 * so nothing here outlives it: the next run fences again and learns the outcome from Kafka.
 */
export class PartitionRun<Value> {
  readonly #stores = new Map<string, PartitionStore<unknown>>();
  readonly #groupId: string;
  readonly #input: string;

  constructor(
    private readonly context: StreamContext,
    private readonly options: RunOptions<Value>,
  ) {
    this.#groupId = groupIdOf(context, options.processor.name);
    this.#input = context.nameOf(options.processor.input);
  }

  async run(): Promise<never> {
    const { processor, claim } = this.options;
    const { producer, offset } = await this.#takeOver();
    const handler = processor.open({ partition: claim.partition, store: (topic) => this.#store(topic) });
    try {
      return await this.#loop(handler, producer, offset);
    } finally {
      handler.close?.();
    }
  }

  async #takeOver(): Promise<{ producer: Producer; offset: number }> {
    const { processor, claim, reading, writing } = this.options;
    const restored = this.context.troubles.report(`${processor.name} is restoring its state`);
    try {
      // A copy that was frozen must not fence the owner that replaced it, so it asks the group first.
      await claim.confirm();
      const producer = await unlessAborted(
        claim.signal,
        Producer.start(writing, `${this.#groupId}.${claim.partition}`),
      );
      const offsets = await reading.retrying(() => committedOffsets(reading, this.#groupId, this.#input));
      for (const store of processor.stores ?? []) await this.#restore(store);
      return { producer, offset: offsets[claim.partition] ?? 0 };
    } finally {
      restored();
    }
  }

  async #restore({ topic, restoreLast = Number.POSITIVE_INFINITY }: StoreOptions<unknown>): Promise<void> {
    const { reading, claim } = this.options;
    const bound = async (which: 'start' | 'end') =>
      (await reading.retrying(() => listOffsets(reading, this.context.nameOf(topic), which)))[
        claim.partition
      ] ?? 0;
    const store = new PartitionStore(topic, claim.partition);
    const reader = new PartitionReader(this.context, reading, topic, claim.partition);
    const end = await bound('end');
    for (let offset = Math.max(await bound('start'), end - restoreLast); offset < end; ) {
      const { batch } = await reader.readable(offset);
      store.restore(batch.records);
      offset = batch.nextOffset;
    }
    this.#stores.set(topic.name, store);
  }

  #store<State>(topic: Topic<State>): Store<State> {
    const store = this.#stores.get(topic.name);
    if (!store) throw new Error(`${topic.name} is not among the stores of ${this.options.processor.name}.`);
    return store as Store<State>;
  }

  async #loop(handler: PartitionHandler<Value>, producer: Producer, start: number): Promise<never> {
    const { processor, claim, reading, recovered } = this.options;
    const reader = new PartitionReader(
      this.context,
      reading,
      processor.input,
      claim.partition,
      processor.gatherMs,
    );
    const tickMs = (handler.tick && processor.tickMs) ?? Number.POSITIVE_INFINITY;
    const wanted = processor.ignoring === undefined ? undefined : startsOtherwise(processor.ignoring);
    let tickAtMs = performance.now() + tickMs;
    // The first fetch does not wait, so that an idle partition soon counts as recovered.
    for (let offset = start, waitMs = 0; ; ) {
      const fetched = await reader.fetch(offset, waitMs, wanted);
      const moved = fetched.nextOffset !== offset;
      await claim.handling(fetched.raw.length, fetched.lag, async () => {
        if (moved) await this.#commit(producer, await this.#handle(handler, fetched), fetched.nextOffset);
      });
      offset = fetched.nextOffset;
      if (performance.now() >= tickAtMs && !claim.signal.aborted) {
        tickAtMs = performance.now() + tickMs;
        const step = this.#step();
        handler.tick?.(step.effects);
        await this.#commit(producer, step);
        recovered();
      } else if (moved || !handler.tick) {
        recovered();
      }
      waitMs = Math.min(Math.max(Math.ceil(tickAtMs - performance.now()), 0), idleWaitMs);
    }
  }

  async #handle(handler: PartitionHandler<Value>, fetched: DecodedFetch<Value>): Promise<Step> {
    const { processor, claim } = this.options;
    const records = fetched.records.filter(hasValue);
    if (handler.prepare && records.length > 0) {
      await this.context.troubles.persist(`prepare a batch for ${processor.name}`, claim.signal, () =>
        unlessAborted(claim.signal, handler.prepare?.(records)),
      );
    }
    const step = this.#step();
    step.handle(handler, fetched);
    return step;
  }

  #step(): Step {
    const { processor, claim } = this.options;
    const origin = { service: this.context.service, topic: processor.input, partition: claim.partition };
    return new Step(origin, [...this.#stores.values()]);
  }

  async #commit(producer: Producer, step: Step, offset?: number): Promise<void> {
    const { context } = this;
    const { processor, claim, writing } = this.options;
    const records = step.output();
    if (records.length === 0 && offset === undefined) return;
    const writes = await context.troubles.persist(`write for ${processor.name}`, writing.signal, () =>
      unlessAborted(writing.signal, route(context, writing, records)),
    );
    const where = { topic: this.#input, partition: claim.partition };
    await producer.commit(
      writes,
      offset === undefined ? undefined : { ...where, groupId: this.#groupId, offset },
    );

    const count = step.deadLetters.length;
    if (count === 0) return;
    context.metrics.deadLetters.inc({ consumer: processor.name, topic: processor.input.name }, count);
    context.log.warn(
      { ...where, offset: step.deadLetters[0], count },
      'Sent records to the dead-letter topic',
    );
  }
}
