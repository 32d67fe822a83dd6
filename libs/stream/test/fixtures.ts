import { randomUUID } from 'node:crypto';
import * as avro from '@andon/schemas/avro';
import { type Topic, topics } from '@andon/schemas/topics';
import { testInfrastructure } from '@andon/test/infrastructure';
import { Kafka, logLevel, Partitioners } from 'kafkajs';
import { pino } from 'pino';
import { Registry } from 'prom-client';
import { onTestFinished } from 'vitest';
import { codecOf, stampSchemaId } from '../src/avro/codec.js';
import { Schemas } from '../src/avro/schemas.js';
import { connectStream, type Incoming, outgoing, type Stream, streamSettings } from '../src/index.js';
import { ensureTopics } from '../src/kafka/admin.js';
import { Client } from '../src/kafka/client.js';
import { scope } from '../src/waiting.js';
import { counts, input, output } from './counter.js';

export const notes = (count: number, keys = 1, from = 0) =>
  Array.from({ length: count }, (_, at) => outgoing(input, `acme:${at % keys}`, { n: from + at, text: '' }));

export const range = (count: number) => Array.from({ length: count }, (_, at) => at);

export async function readAll<Value>(stream: Stream, topic: Topic<Value>) {
  const records: Incoming<Value | null>[] = [];
  await stream.read({ topic, from: 'beginning', onBatch: (batch) => void records.push(...batch.records) });
  return records;
}

export async function followAll<Value>(stream: Stream, topic: Topic<Value>) {
  const records: Incoming<Value | null>[] = [];
  await stream.follow({ topic, from: 'beginning', onBatch: (batch) => void records.push(...batch.records) });
  return records;
}

/** Topics under a prefix of their own. All that it opens is closed when the test ends. */
export async function testbed({ partitions = 1, variables = {}, config = {} } = {}) {
  const { brokers, schemaRegistryUrl } = testInfrastructure();
  const prefix = `stream-${randomUUID().slice(0, 8)}`;
  const env = {
    ANDON_KAFKA_BROKERS: brokers.join(),
    ANDON_SCHEMA_REGISTRY_URL: schemaRegistryUrl,
    ANDON_TOPIC_PREFIX: prefix,
    ANDON_PARTITIONS: String(partitions),
    ...variables,
  };
  const settings = streamSettings(env);
  const nameOf = (topic: Topic) => `${prefix}.${topic.name}`;
  const { signal, end } = scope();
  onTestFinished(end);
  const client = new Client(settings.kafka, 'test', signal);
  const kafka = new Kafka({
    brokers,
    logLevel: logLevel.NOTHING,
    retry: { initialRetryTime: 10, retries: 12 },
  });

  async function connect(overrides = {}) {
    const warnings: string[] = [];
    const metrics = new Registry();
    const log = pino({ level: 'warn' }, { write: (line) => warnings.push(line) });
    const stream = await connectStream({
      settings: streamSettings({ ...env, ...overrides }),
      log,
      metrics,
      service: 'tester',
    });
    onTestFinished(stream.close);
    return { stream, metrics, warnings };
  }

  const create = (list: Topic[], count = partitions) =>
    ensureTopics(
      client,
      list.map((topic) => ({
        topic: nameOf(topic),
        partitions: count,
        replicationFactor: -1,
        managed: {},
        initial: config,
      })),
    );

  async function opened<Opened extends { connect(): Promise<void>; disconnect(): Promise<void> }>(
    one: Opened,
  ) {
    await one.connect();
    onTestFinished(() => one.disconnect());
    return one;
  }

  await create([input, output, counts, topics.deadLetters]);
  const connected = await connect();
  return {
    ...connected,
    publisher: connected.stream.publisher('test'),
    env,
    prefix,
    client,
    nameOf,
    connect,
    create,
    admin: () => opened(kafka.admin()),
    /** The stock kafkajs producer, standing in for anyone else's. */
    outsider: (transactionalId?: string) =>
      opened(kafka.producer({ transactionalId, createPartitioner: Partitioners.DefaultPartitioner })),
    /** A value in the wire format, under a schema that is registered for `topic`. */
    async framed(value: unknown, topic: Topic = input) {
      const bytes = codecOf(topic.type).encode(value);
      stampSchemaId(bytes, await new Schemas(settings.registry, nameOf).idOf(topic));
      return bytes;
    },
  };
}

/** The input topic as a later version would define it. */
export const laterInput: Topic = {
  ...input,
  type: avro.record('Note', { n: avro.long, added: avro.nullable(avro.string), text: avro.string }),
};
