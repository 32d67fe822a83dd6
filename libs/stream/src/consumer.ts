import type { StreamContext } from './context.js';
import type { ConsumerOptions, Running } from './contract.js';
import { type Claim, groupIdOf, runGroup } from './groups/group.js';
import type { Client } from './kafka/client.js';
import { listOffsets } from './kafka/offsets.js';
import { PartitionReader } from './partition-reader.js';
import { hasValue } from './processing/step.js';
import { scoped, unlessAborted, withGrace } from './waiting.js';

/** Undefined where the group has committed nothing, which is not the same as having committed 0. */
async function committedOffset(client: Client, groupId: string, topic: string, partition: number) {
  const { responses } = await client.atCoordinator('group', groupId, (broker) =>
    broker.offsetFetch({ groupId, topics: [{ topic, partitions: [{ partition }] }] }),
  );
  const offset = Number(responses[0]?.partitions[0]?.offset);
  return offset >= 0 ? offset : undefined;
}

async function consumePartition<Value>(
  context: StreamContext,
  { name, topic, onRecord }: ConsumerOptions<Value>,
  { partition, signal, commit }: Claim,
  firstOffset: number,
  finishing: AbortSignal,
): Promise<never> {
  const { troubles } = context;
  const client = context.client(signal);
  const reader = new PartitionReader(context, client, topic, partition);
  let committed = await troubles.persist(`find where ${name} stands`, signal, () =>
    committedOffset(client, groupIdOf(context, name), context.nameOf(topic), partition),
  );
  let offset = committed ?? firstOffset;

  async function save(): Promise<void> {
    if (offset === committed) return;
    await troubles.persist(`commit for ${name}`, finishing, () => unlessAborted(finishing, commit(offset)));
    committed = offset;
  }

  await save();
  for (;;) {
    const { batch } = await reader.readable(offset);
    try {
      for (const record of batch.records.filter(hasValue)) {
        await troubles.persist(`handle a record for ${name}`, signal, () =>
          unlessAborted(finishing, onRecord(record)),
        );
        offset = record.offset + 1;
      }
      offset = batch.nextOffset;
    } finally {
      // Also on stopping, so that the next owner repeats none of what was handled.
      await save();
    }
  }
}

export async function startConsumer<Value>(
  context: StreamContext,
  options: ConsumerOptions<Value>,
  signal: AbortSignal,
): Promise<Running> {
  const { name, topic, from } = options;
  // Asked before joining, so that whatever is written after this resolves lies past the end.
  const firstOffsets = await scoped(signal, (asking) => {
    const client = context.client(asking);
    return context.troubles.persist(`read ${context.nameOf(topic)}`, asking, () =>
      listOffsets(client, context.nameOf(topic), from === 'end' ? 'stable' : 'start'),
    );
  });
  const work = (claim: Claim) =>
    withGrace(claim.signal, (finishing) =>
      consumePartition(context, options, claim, firstOffsets[claim.partition] ?? 0, finishing),
    );
  return runGroup(context, { name, topics: [topic], work }, signal);
}
