import type { Queryable } from './database.js';

/** By topic name and partition, the offset up to which the read models are written. */
export type Offsets = Map<string, number[]>;

export async function readOffsets(database: Queryable): Promise<Offsets> {
  const rows = await database.query<{ topic: string; partition: number; next_offset: number }>(
    'select topic, partition, next_offset from projection_offsets',
  );
  const offsets: Offsets = new Map();
  for (const { topic, partition, next_offset } of rows) {
    const partitions = offsets.get(topic) ?? [];
    partitions[partition] = next_offset;
    offsets.set(topic, partitions);
  }
  return offsets;
}

/** Whether `topic` is written up to `target` in every partition. */
export const hasReached = (offsets: Offsets, topic: string, target: number[]): boolean =>
  target.every((offset, partition) => (offsets.get(topic)?.[partition] ?? 0) >= offset);
