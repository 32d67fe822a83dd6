import { SetupError } from '@andon/service/settings';
import type { StreamContext } from '../context.js';
import type { ProcessorOptions, Running } from '../contract.js';
import { type Claim, partitionCounts, runGroup } from '../groups/group.js';
import { scoped, withGrace } from '../waiting.js';
import { PartitionRun } from './partition-run.js';

async function checkStores<Value>(
  context: StreamContext,
  processor: ProcessorOptions<Value>,
  signal: AbortSignal,
) {
  const stores = (processor.stores ?? []).map(({ topic }) => topic);
  const [expected, ...counts] = await partitionCounts(context, [processor.input, ...stores], signal);
  for (const [index, topic] of stores.entries()) {
    if (counts[index] === expected) continue;
    throw new SetupError(
      `${context.nameOf(topic)} has ${counts[index]} partitions and ${context.nameOf(processor.input)} has ` +
        `${expected}. They must match, because ${processor.name} keeps each partition's state under the same number.`,
    );
  }
}

function processPartition<Value>(context: StreamContext, processor: ProcessorOptions<Value>, claim: Claim) {
  return withGrace(claim.signal, (finishing) =>
    context.troubles.persist(`run ${processor.name}`, claim.signal, (recovered) =>
      scoped(claim.signal, (readSignal) =>
        scoped(finishing, (writeSignal) => {
          const clients = { reading: context.client(readSignal), writing: context.client(writeSignal) };
          return new PartitionRun(context, { processor, claim, recovered, ...clients }).run();
        }),
      ),
    ),
  );
}

export async function startProcessor<Value>(
  context: StreamContext,
  processor: ProcessorOptions<Value>,
  signal: AbortSignal,
): Promise<Running> {
  await checkStores(context, processor, signal);
  context.metrics.deadLetters.inc({ consumer: processor.name, topic: processor.input.name }, 0);
  const work = (claim: Claim) => processPartition(context, processor, claim);
  return runGroup(context, { name: processor.name, topics: [processor.input], work }, signal);
}
