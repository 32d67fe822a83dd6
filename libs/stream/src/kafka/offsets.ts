import { type Client, labelOf } from './client.js';

const bounds = {
  start: { timestamp: -2, isolationLevel: 0 },
  /** Before the first transaction that is still open. */
  stable: { timestamp: -1, isolationLevel: 1 },
  end: { timestamp: -1, isolationLevel: 0 },
};

function byPartition(
  responses: { partitions: { partition: number; offset: string }[] }[],
  none = 0,
): number[] {
  return responses
    .flatMap(({ partitions }) => partitions)
    .sort((a, b) => a.partition - b.partition)
    .map(({ offset }) => (Number(offset) < 0 ? none : Number(offset)));
}

/** Indexed by partition. Infinite where a partition has no record since the time given. */
export async function listOffsets(
  client: Client,
  topic: string,
  bound: keyof typeof bounds | { sinceMs: number },
): Promise<number[]> {
  const byTime = typeof bound === 'object';
  const { timestamp, isolationLevel } = byTime
    ? { timestamp: bound.sinceMs, isolationLevel: 0 }
    : bounds[bound];
  const leaders = await client.leaders(topic);
  const distinct = new Map(leaders.map((address) => [labelOf(address), address]));
  const answers = await Promise.all(
    [...distinct].map(([label, address]) => {
      const partitions = leaders.flatMap((leader, partition) =>
        labelOf(leader) === label ? [{ partition, timestamp }] : [],
      );
      return client.at(address, (broker) =>
        broker.listOffsets({ isolationLevel, topics: [{ topic, partitions }] }),
      );
    }),
  );
  return byPartition(
    answers.flatMap(({ responses }) => responses),
    byTime ? Number.POSITIVE_INFINITY : 0,
  );
}

/** Indexed by partition; 0 where the group has committed nothing. */
export async function committedOffsets(client: Client, groupId: string, topic: string): Promise<number[]> {
  const partitions = (await client.leaders(topic)).map((_, partition) => ({ partition }));
  const { responses } = await client.atCoordinator('group', groupId, (broker) =>
    broker.offsetFetch({ groupId, topics: [{ topic, partitions }] }),
  );
  return byPartition(responses);
}
