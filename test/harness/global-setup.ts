import { randomUUID } from 'node:crypto';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Infrastructure } from './infrastructure.js';

type Stop = () => Promise<unknown>;

// Tests of compaction wait for the cleaner, which by default wakes every 15 s.
const cleanerBackoffMs = 500;

async function dockerAnswers(): Promise<boolean> {
  const { getContainerRuntimeClient } = await import('testcontainers');
  return getContainerRuntimeClient().then(
    () => true,
    () => false,
  );
}

async function startRegistry(brokers: string[], stops: Stop[]): Promise<string> {
  const { freePort, schemaRegistry } = await import('@andon/infra');
  const { pino } = await import('pino');
  const topic = `_andon_test_schemas_${randomUUID()}`;
  const registry = schemaRegistry({ brokers, topic, port: await freePort(), log: pino({ level: 'error' }) });
  await registry.start();
  stops.push(registry.stop);
  return registry.url;
}

async function startContainers(stops: Stop[]): Promise<Infrastructure> {
  const { KafkaContainer } = await import('@testcontainers/kafka');
  const { PostgreSqlContainer } = await import('@testcontainers/postgresql');
  const kafka = await new KafkaContainer('confluentinc/cp-kafka:8.0.0')
    .withKraft()
    .withEnvironment({
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: 'false',
      KAFKA_GROUP_MIN_SESSION_TIMEOUT_MS: '1000',
      KAFKA_LOG_CLEANER_BACKOFF_MS: String(cleanerBackoffMs),
      KAFKA_TRANSACTION_ABORT_TIMED_OUT_TRANSACTION_CLEANUP_INTERVAL_MS: '1000',
    })
    .start();
  stops.push(() => kafka.stop());
  const postgres = await new PostgreSqlContainer('postgres:17-alpine')
    .withCommand(['postgres', '-c', 'max_connections=300'])
    .start();
  stops.push(() => postgres.stop());
  const brokers = [`${kafka.getHost()}:${kafka.getMappedPort(9093)}`];
  return {
    brokers,
    schemaRegistryUrl: await startRegistry(brokers, stops),
    databaseUrl: postgres.getConnectionUri(),
  };
}

async function startEmbedded(stops: Stop[]): Promise<Infrastructure> {
  const { startStack } = await import('@andon/infra');
  const dataDir = await mkdtemp(join(tmpdir(), 'andon-test-'));
  const stack = await startStack({
    dataDir,
    kafkaProperties: () => ({ 'log.cleaner.backoff.ms': cleanerBackoffMs }),
  });
  stops.push(() => rm(dataDir, { recursive: true, force: true }), stack.stop);
  return stack;
}

async function provide(stops: Stop[]): Promise<Infrastructure> {
  const { ANDON_TEST_BROKERS, ANDON_TEST_DATABASE_URL, ANDON_TEST_SCHEMA_REGISTRY_URL } = process.env;
  if (ANDON_TEST_BROKERS && ANDON_TEST_DATABASE_URL) {
    const brokers = ANDON_TEST_BROKERS.split(',');
    const schemaRegistryUrl = ANDON_TEST_SCHEMA_REGISTRY_URL || (await startRegistry(brokers, stops));
    return { brokers, schemaRegistryUrl, databaseUrl: ANDON_TEST_DATABASE_URL };
  }
  if (ANDON_TEST_BROKERS || ANDON_TEST_DATABASE_URL) {
    throw new Error('Set both ANDON_TEST_BROKERS and ANDON_TEST_DATABASE_URL, or neither.');
  }
  return (await dockerAnswers()) ? startContainers(stops) : startEmbedded(stops);
}

/** Imports are late throughout, so that a run against given infrastructure loads none of this. */
export async function provideInfrastructure(): Promise<Stop> {
  const stops: Stop[] = [];
  async function teardown(): Promise<void> {
    for (const stop of stops.toReversed()) await stop();
  }
  try {
    const { brokers, schemaRegistryUrl, databaseUrl } = await provide(stops);
    process.env.ANDON_TEST_BROKERS = brokers.join(',');
    process.env.ANDON_TEST_SCHEMA_REGISTRY_URL = schemaRegistryUrl;
    process.env.ANDON_TEST_DATABASE_URL = databaseUrl;
  } catch (error) {
    await teardown();
    throw error;
  }
  return teardown;
}

/** A broker that lives for minutes spends more on Java's optimising compiler than it gets back. */
export function spareJavaCompiler(): void {
  process.env.JAVA_TOOL_OPTIONS = `${process.env.JAVA_TOOL_OPTIONS ?? ''} -XX:TieredStopAtLevel=1`.trim();
}

export default () => {
  spareJavaCompiler();
  return provideInfrastructure();
};
