import kafkajs from 'kafkajs';

/** Lends `work` kafkajs's own admin client. */
export async function withAdmin<Value>(
  env: Record<string, string>,
  work: (admin: kafkajs.Admin) => Promise<Value>,
) {
  const brokers = env.ANDON_KAFKA_BROKERS.split(',');
  const admin = new kafkajs.Kafka({ brokers, logLevel: kafkajs.logLevel.NOTHING }).admin();
  await admin.connect();
  return work(admin).finally(() => admin.disconnect());
}

/** Makes the log cleaner work on these topics as soon as they are written to. */
export async function compactEagerly(
  env: Record<string, string>,
  names: string[],
  segmentMs = 1,
): Promise<void> {
  const settings = {
    'cleanup.policy': 'compact',
    'segment.ms': String(segmentMs),
    'min.cleanable.dirty.ratio': '0',
  };
  const resources = names.map((name) => ({
    type: kafkajs.ConfigResourceTypes.TOPIC,
    name: `${env.ANDON_TOPIC_PREFIX}.${name}`,
    configEntries: Object.entries(settings).map(([name, value]) => ({ name, value })),
  }));
  await withAdmin(env, (admin) => admin.alterConfigs({ validateOnly: false, resources }));
}
