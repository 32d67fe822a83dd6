import { type Client, errorType } from './client.js';
import { listOffsets } from './offsets.js';

export interface TopicPlan {
  topic: string;
  partitions: number;
  replicationFactor: number;
  /** Brought up to date on every run. */
  managed: Record<string, string>;
  /** Set when the topic is created, and the operator's after that. */
  initial: Record<string, string>;
}

const topicResource = 2;
const setOnTopic = 1;

const entries = (settings: Record<string, string>) =>
  Object.entries(settings).map(([name, value]) => ({ name, value }));

async function exists(client: Client, topic: string): Promise<boolean> {
  try {
    await client.leaders(topic);
    return true;
  } catch (error) {
    if (errorType(error) === 'UNKNOWN_TOPIC_OR_PARTITION') return false;
    throw error;
  }
}

async function create(client: Client, plans: TopicPlan[]): Promise<void> {
  const topics = plans.map(({ topic, partitions, replicationFactor, managed, initial }) => ({
    topic,
    numPartitions: partitions,
    replicationFactor,
    configEntries: entries({ ...initial, ...managed }),
  }));
  try {
    // Under KRaft any broker passes this on to the controller.
    await client.anywhere((broker) => broker.createTopics({ topics }));
  } catch (error) {
    if (!(error instanceof Error && 'errors' in error && Array.isArray(error.errors))) throw error;
    const refusal = error.errors.find((cause) => errorType(cause) !== 'TOPIC_ALREADY_EXISTS');
    if (refusal) throw new Error(`Kafka refused to create ${refusal.topic}: ${refusal.message}`);
  }
}

async function update(client: Client, { topic, managed }: TopicPlan): Promise<void> {
  const resource = { type: topicResource, name: topic };
  const { resources } = await client.anywhere((broker) => broker.describeConfigs({ resources: [resource] }));
  const present = Object.fromEntries(
    resources
      .flatMap(({ configEntries }) => configEntries)
      .filter(({ configSource }) => configSource === setOnTopic)
      .map(({ configName, configValue }) => [configName, configValue]),
  );
  if (Object.entries(managed).every(([name, value]) => present[name] === value)) return;
  // The request replaces all of a topic's settings, so the operator's own are sent along.
  const configEntries = entries({ ...present, ...managed });
  await client.anywhere((broker) => broker.alterConfigs({ resources: [{ ...resource, configEntries }] }));
}

/** Resolves once every topic exists with its settings, and its leaders answer. */
export async function ensureTopics(client: Client, plans: TopicPlan[]): Promise<void> {
  const missing: TopicPlan[] = [];
  for (const plan of plans) {
    if (await exists(client, plan.topic)) await update(client, plan);
    else missing.push(plan);
  }
  if (missing.length > 0) await create(client, missing);
  // For a moment after creating a topic, a broker may still deny that it exists.
  for (const { topic } of plans) await client.retrying(() => listOffsets(client, topic, 'end'));
}
