import type { StreamContext } from './context.js';
import type { Running, SinkOptions } from './contract.js';
import { type Claim, partitionCounts, runGroup } from './groups/group.js';
import { PartitionReader } from './partition-reader.js';
import { unlessAborted, withGrace } from './waiting.js';

function drainPartition(context: StreamContext, options: SinkOptions, claim: Claim): Promise<void> {
  const { topic, partition, signal } = claim;
  const reader = new PartitionReader(context, context.client(signal), topic, partition, options.gatherMs);
  return withGrace(signal, (finishing) =>
    context.troubles.persist(`write ${topic.name} to ${options.name}`, signal, async (recovered) => {
      await claim.confirm();
      let offset = await unlessAborted(signal, options.startOffset(topic, partition));
      for (let waitMs: number | undefined = 0; ; waitMs = undefined) {
        const { batch, lag } = await reader.readable(offset, waitMs);
        const fromOffset = offset;
        await claim.handling(batch.records.length, lag, async () => {
          if (batch.nextOffset === fromOffset) return;
          await unlessAborted(finishing, options.write({ ...batch, topic, fromOffset }));
        });
        offset = batch.nextOffset;
        recovered();
      }
    }),
  );
}

export async function startSink(
  context: StreamContext,
  options: SinkOptions,
  signal: AbortSignal,
): Promise<Running> {
  await partitionCounts(context, options.topics, signal);
  const work = (claim: Claim) => drainPartition(context, options, claim);
  return runGroup(context, { name: options.name, topics: options.topics, work }, signal);
}
