import { withAdmin } from '@andon/test/kafka-admin';
import { until } from '@andon/test/until';
import kafkajs from 'kafkajs';

type Env = Record<string, string>;

interface RawRecord {
  partition: number;
  timestamp: string;
  key: string;
  /** Base64, or null for a tombstone. */
  value: string | null;
}

/** A deployment's Kafka and registry, copied with none of Andon's own code. Names are without the prefix. */
interface TopicDump {
  /** By id. */
  schemas: Record<string, unknown>;
  records: Record<string, RawRecord[]>;
  /** The topics that each group has read to their end. */
  groups: Record<string, string[]>;
}

const kafkaOf = (env: Env) =>
  new kafkajs.Kafka({ brokers: env.ANDON_KAFKA_BROKERS.split(','), logLevel: kafkajs.logLevel.NOTHING });

/** Confluent's wire format starts with a zero byte and the schema's id. */
const schemaIdOf = (value: Buffer | null) => (value?.[0] === 0 ? value.readInt32BE(1) : undefined);
const bytesOf = ({ value }: RawRecord) => (value === null ? null : Buffer.from(value, 'base64'));

async function askRegistry(env: Env, path: string, body?: unknown) {
  const headers = { 'content-type': 'application/vnd.schemaregistry.v1+json' };
  const request = body ? { method: 'POST', headers, body: JSON.stringify(body) } : {};
  const response = await fetch(env.ANDON_SCHEMA_REGISTRY_URL + path, request);
  if (!response.ok) throw new Error(`The registry refused ${path}: ${await response.text()}`);
  return response.json();
}

async function readRecords(env: Env, admin: kafkajs.Admin, topics: string[]) {
  const unread = new Map<string, number>();
  for (const topic of topics) {
    for (const { partition, high } of await admin.fetchTopicOffsets(topic))
      if (high !== '0') unread.set(`${topic} ${partition}`, Number(high) - 1);
  }
  const records = new Map(topics.map((topic) => [topic, [] as RawRecord[]]));
  const consumer = kafkaOf(env).consumer({ groupId: `dump-${env.ANDON_TOPIC_PREFIX}`, maxWaitTimeInMs: 100 });
  // Unlike `eachMessage`, this also sees the transaction marker that ends most partitions.
  consumer.on(consumer.events.END_BATCH_PROCESS, ({ payload: { topic, partition, lastOffset } }) => {
    const where = `${topic} ${partition}`;
    if (Number(lastOffset) >= (unread.get(where) ?? 0)) unread.delete(where);
  });
  await consumer.subscribe({ topics, fromBeginning: true });
  await consumer.run({
    async eachMessage({ topic, partition, message: { timestamp, key, value } }) {
      records
        .get(topic)
        ?.push({ partition, timestamp, key: String(key), value: value?.toString('base64') ?? null });
    },
  });
  await until('the end of every topic', () => unread.size === 0).finally(() => consumer.disconnect());
  return records;
}

/** The services must have caught up and stopped. */
export const dumpTopics = (env: Env): Promise<TopicDump> =>
  withAdmin(env, async (admin) => {
    const prefix = `${env.ANDON_TOPIC_PREFIX}.`;
    const own = (names: string[]) => names.filter((name) => name.startsWith(prefix)).sort();
    const short = (name: string) => name.slice(prefix.length);
    const dump: TopicDump = { schemas: {}, records: {}, groups: {} };
    for (const [topic, records] of await readRecords(env, admin, own(await admin.listTopics()))) {
      dump.records[short(topic)] = records;
      for (const id of records.map(bytesOf).map(schemaIdOf))
        if (id !== undefined)
          dump.schemas[id] ??= JSON.parse((await askRegistry(env, `/schemas/ids/${id}`)).schema);
    }
    for (const groupId of own((await admin.listGroups()).groups.map((group) => group.groupId))) {
      const committed = await admin.fetchOffsets({ groupId });
      if (committed.length > 0) dump.groups[short(groupId)] = committed.map(({ topic }) => short(topic));
    }
    return dump;
  });

/** Fills empty topics, so that services find them as they would after an upgrade. */
export async function loadTopics(env: Env, dump: TopicDump): Promise<void> {
  const full = (name: string) => `${env.ANDON_TOPIC_PREFIX}.${name}`;
  const producer = kafkaOf(env).producer({ createPartitioner: kafkajs.Partitioners.DefaultPartitioner });
  await producer.connect();
  try {
    for (const [name, records] of Object.entries(dump.records)) {
      const messages = [];
      for (const record of records) {
        const value = bytesOf(record);
        const oldId = schemaIdOf(value);
        if (oldId !== undefined) {
          const schema = JSON.stringify(dump.schemas[oldId]);
          value?.writeInt32BE(
            (await askRegistry(env, `/subjects/${full(name)}-value/versions`, { schema })).id,
            1,
          );
        }
        messages.push({ ...record, value });
      }
      await producer.send({ topic: full(name), messages });
    }
  } finally {
    await producer.disconnect();
  }
  await withAdmin(env, async (admin) => {
    for (const [group, names] of Object.entries(dump.groups)) {
      for (const topic of names.map(full))
        await admin.setOffsets({
          groupId: full(group),
          topic,
          partitions: await admin.fetchTopicOffsets(topic),
        });
    }
  });
}
