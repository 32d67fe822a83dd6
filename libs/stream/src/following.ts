import type { StreamContext } from './context.js';
import type { Follower, ReadOptions } from './contract.js';
import { listOffsets } from './kafka/offsets.js';
import { PartitionReader } from './partition-reader.js';
import { ignoreStop, scope, scoped, unlessAborted } from './waiting.js';

/** Where to start in each partition, and where each ends now. */
function bounds(
  { troubles, nameOf, client }: StreamContext,
  options: ReadOptions<unknown>,
  parent: AbortSignal,
) {
  const { from } = options;
  const name = nameOf(options.topic);
  return scoped(parent, (signal) => {
    const asking = client(signal);
    return troubles.persist(`read ${name}`, signal, async () => {
      const earliest = await listOffsets(asking, name, from === 'end' ? 'stable' : 'start');
      const ends = await listOffsets(asking, name, 'end');
      return earliest.map((offset, partition) => ({
        start: Math.max(offset, Array.isArray(from) ? (from[partition] ?? 0) : 0),
        end: ends[partition] ?? 0,
      }));
    });
  });
}

export function read<Value>(
  context: StreamContext,
  options: ReadOptions<Value>,
  parent: AbortSignal,
): Promise<void> {
  return scoped(parent, async (signal) => {
    const partitions = await bounds(context, options, signal);
    await Promise.all(
      partitions.map(async ({ start, end }, partition) => {
        const reader = new PartitionReader(context, context.client(signal), options.topic, partition);
        for (let offset = start; offset < end; ) {
          const { batch } = await reader.readable(offset);
          if (batch.nextOffset !== offset) await unlessAborted(signal, options.onBatch(batch));
          offset = batch.nextOffset;
        }
      }),
    );
  });
}

export async function follow<Value>(
  context: StreamContext,
  options: ReadOptions<Value>,
  parent: AbortSignal,
  endOffsets: () => Promise<number[]>,
): Promise<Follower> {
  const { signal, end } = scope(parent);
  const { troubles } = context;
  const name = context.nameOf(options.topic);
  const partitions = await bounds(context, options, signal);
  const positions = partitions.map(({ start }) => start);
  const waiting = new Map<() => void, number[]>();
  const isAt = (target: number[]) =>
    positions.every((position, partition) => position >= (target[partition] ?? 0));

  async function reach(target: number[]): Promise<void> {
    if (!isAt(target))
      await unlessAborted(signal, new Promise<void>((resolve) => waiting.set(resolve, target)));
  }

  async function followPartition(start: number, partition: number): Promise<void> {
    const reader = new PartitionReader(context, context.client(signal), options.topic, partition);
    for (let offset = start; ; ) {
      const { batch } = await reader.readable(offset);
      if (batch.nextOffset === offset) continue;
      await troubles.persist(`apply ${name}`, signal, () => unlessAborted(signal, options.onBatch(batch)));
      offset = batch.nextOffset;
      positions[partition] = offset;
      for (const [resolve, target] of waiting) {
        if (!isAt(target)) continue;
        waiting.delete(resolve);
        resolve();
      }
    }
  }

  const loops = partitions.map(({ start }, partition) => followPartition(start, partition).catch(ignoreStop));
  await reach(partitions.map((partition) => partition.end));
  return {
    catchUp: async () => reach(await troubles.persist(`read ${name}`, signal, endOffsets)),
    async stop() {
      end();
      await Promise.all(loops);
    },
  };
}
