import type { TopicPartition } from '../kafka/client.js';

export const keyOf = ({ topic, partition }: TopicPartition): string => `${topic} ${partition}`;

/** Shares partitions out evenly, leaving as many as possible where they are, since a move costs a restore. */
export function assign(
  partitions: TopicPartition[],
  members: { memberId: string; owned: string[] }[],
): Map<string, TopicPartition[]> {
  const free = new Map(partitions.map((partition) => [keyOf(partition), partition]));
  const shares = members
    .toSorted((a, b) => b.owned.length - a.owned.length)
    .map((member, rank) => ({
      ...member,
      quota:
        Math.floor(partitions.length / members.length) + (rank < partitions.length % members.length ? 1 : 0),
      given: [] as TopicPartition[],
    }));
  for (const { owned, quota, given } of shares) {
    // Every other one first, so that a member that gives up half keeps a part of each topic.
    for (const key of [0, 1].flatMap((parity) => owned.filter((_, index) => index % 2 === parity))) {
      const partition = free.get(key);
      if (!partition || given.length === quota) continue;
      given.push(partition);
      free.delete(key);
    }
  }
  for (const partition of free.values()) {
    const [neediest] = shares.toSorted((a, b) => b.quota - b.given.length - (a.quota - a.given.length));
    neediest?.given.push(partition);
  }
  return new Map(shares.map(({ memberId, given }) => [memberId, given]));
}
