import { hasReached, type Offsets, type Queryable, readOffsets } from '@andon/database';
import type { Topic } from '@andon/schemas/topics';
import type { Stream } from '@andon/stream';

/** `unknown`: Kafka did not say where its topics end. */
export type Freshness = 'current' | 'behind' | 'unknown';

export interface ReadModels {
  /**
   * Waits, for a bounded time, until Postgres holds all that Kafka had acknowledged on these topics, through
   * whichever gateway. With a key, only that key's partitions count.
   */
  caughtUp(topics: Topic[], key?: string): Promise<Freshness>;
}

interface Dependencies {
  database: Queryable;
  stream: Pick<Stream, 'endOffsets' | 'partitionOf'>;
}

const maxWaitMs = 2000;
const pollMs = 10;
const outageWaitMs = 200;

const leastFresh = (...states: Freshness[]): Freshness =>
  states.find((state) => state === 'behind') ?? states.find((state) => state === 'unknown') ?? 'current';

/** Gives nothing if `work` fails or takes too long. */
export function within<Value>(timeoutMs: number, work: Promise<Value>): Promise<Value | undefined> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, timeoutMs, undefined);
    work.then(resolve, () => resolve(undefined)).finally(() => clearTimeout(timer));
  });
}

export function createReadModels({ database, stream }: Dependencies): ReadModels {
  /** By topic and partition, where the last wait was given up. Until the projector is there, nobody waits again. */
  const missed = new Map<string, number[]>();
  let kafkaAnswers = true;
  let reading: Promise<Offsets> | undefined;
  let polling: Promise<Offsets> | undefined;

  const offsetsNow = () =>
    (reading ??= readOffsets(database).finally(() => {
      reading = undefined;
    }));

  const offsetsSoon = () =>
    (polling ??= new Promise((resolve) => setTimeout(resolve, pollMs)).then(() => {
      polling = undefined;
      return offsetsNow();
    }));

  async function targetOf(topic: Topic, key: string | undefined): Promise<number[]> {
    const ends = await stream.endOffsets(topic);
    kafkaAnswers = true;
    if (key === undefined) return ends;
    const keyPartition = await stream.partitionOf(topic, key);
    return ends.map((end, partition) => (partition === keyPartition ? end : 0));
  }

  async function freshnessOf(topic: Topic, key: string | undefined): Promise<Freshness> {
    const target = await within(kafkaAnswers ? maxWaitMs : outageWaitMs, targetOf(topic, key));
    if (!target) {
      kafkaAnswers = false;
      return 'unknown';
    }
    const deadline = performance.now() + maxWaitMs;
    const givenUpAt = missed.get(topic.name) ?? [];
    const backlog = target.map((end, partition) => Math.min(end, givenUpAt[partition] ?? 0));
    let offsets = await offsetsNow();
    if (!hasReached(offsets, topic.name, backlog)) return 'behind';
    while (!hasReached(offsets, topic.name, target)) {
      if (performance.now() >= deadline) {
        const others = missed.get(topic.name);
        missed.set(
          topic.name,
          target.map((end, partition) => end || (others?.[partition] ?? 0)),
        );
        return 'behind';
      }
      offsets = await offsetsSoon();
    }
    return 'current';
  }

  return {
    caughtUp: async (topics, key) =>
      leastFresh(...(await Promise.all(topics.map((topic) => freshnessOf(topic, key))))),
  };
}
