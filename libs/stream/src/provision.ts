import { type Topic, topics } from '@andon/schemas/topics';
import type { StreamContext } from './context.js';
import { maxRecordBytes, mebibyte } from './encoding.js';
import { ensureTopics, type TopicPlan } from './kafka/admin.js';
import { unlessAborted } from './waiting.js';

const hourMs = 3_600_000;
const dayMs = 24 * hourMs;
const batchHeaderRoomBytes = 1024;

function planOf({ settings, nameOf }: StreamContext, topic: Topic): TopicPlan {
  const retentionMs = { forever: -1, content: settings.retentionMs, hour: hourMs, week: 7 * dayMs }[
    topic.retention
  ];
  // Kafka deletes and compacts only closed segments, so they must close well within the retention period.
  const segmentMs = retentionMs < 0 ? dayMs : Math.min(Math.max(Math.ceil(retentionMs / 4), 60_000), dayMs);
  return {
    topic: nameOf(topic),
    partitions: topic.partitions === 'one' ? 1 : settings.partitions,
    replicationFactor: settings.replicationFactor,
    managed: {
      'cleanup.policy': topic.cleanup,
      'retention.ms': String(retentionMs),
      'max.message.bytes': String(maxRecordBytes(topic) + batchHeaderRoomBytes),
    },
    initial: {
      'min.insync.replicas': String(settings.replicationFactor >= 3 ? 2 : 1),
      'segment.ms': String(segmentMs),
      ...(topic.cleanup !== 'delete' && { 'segment.bytes': String(64 * mebibyte) }),
    },
  };
}

export async function provision(context: StreamContext, signal: AbortSignal): Promise<void> {
  const all: Topic[] = Object.values(topics);
  const client = context.client(signal);
  const plans = all.map((topic) => planOf(context, topic));
  await context.troubles.persist('create the topics', signal, () => ensureTopics(client, plans));
  await context.troubles.persist('register the schemas', signal, async () => {
    for (const topic of all) await unlessAborted(signal, context.schemas.idOf(topic));
  });
}
