import { mkdir } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { SetupError } from '@andon/service';
import { waitForTransactions } from '@andon/stream';
import { pino } from 'pino';
import { together, unlessAborted } from './abort.js';
import { type Broker, type ClusterOptions, kafkaCluster } from './kafka/cluster.js';
import { loadLayout } from './layout.js';
import { type Postgres, postgresServer } from './postgres/postgres.js';
import { endLeftovers } from './processes/leftovers.js';
import { openLogFile } from './processes/log-file.js';
import { type Registry, schemaRegistry } from './registry/server.js';

interface StackOptions extends ClusterOptions {
  brokerCount?: number;
  /** Called once Java and the jars are in place. */
  onLaunch?(): void;
}

export interface EmbeddedStack {
  brokers: string[];
  schemaRegistryUrl: string;
  /** Connects as the superuser. */
  databaseUrl: string;
  kafka: Broker[];
  postgres: Postgres;
  registry: Registry;
  stop(): Promise<void>;
}

/** Starts Kafka, Postgres and a schema registry on loopback. A start that fails or is aborted leaves nothing running. */
export async function startStack(options: StackOptions): Promise<EmbeddedStack> {
  const dataDir = resolve(options.dataDir);
  await mkdir(dataDir, { recursive: true, mode: 0o700 });
  await endLeftovers(dataDir);
  const layout = await loadLayout(dataDir, options.brokerCount ?? 1);
  const kafka = await kafkaCluster(layout.clusterId, layout.nodes, { ...options, dataDir });
  const brokers = kafka.map((broker) => broker.address);
  const postgres = postgresServer(dataDir, layout.databasePort, layout.databasePassword);
  const registryLog = openLogFile(join(dataDir, 'logs', 'schema-registry.log'));
  const log = pino({ level: 'warn' }, registryLog);
  const registry = schemaRegistry({ brokers, topic: '_andon_schemas', port: layout.registryPort, log });

  async function startKafkaAndRegistry(signal: AbortSignal): Promise<void> {
    await together(
      kafka.map((broker) => broker.start),
      signal,
    );
    const crash = Promise.race(kafka.map((broker) => broker.exited())).then(() => {
      throw new SetupError(`Kafka stopped while starting. See ${join(dataDir, 'logs')}`);
    });
    await Promise.race([crash, waitForTransactions(brokers, signal)]);
    await unlessAborted(Promise.race([crash, registry.start()]), signal);
  }

  async function stop(howKafkaEnds: 'stop' | 'kill'): Promise<void> {
    await registry.stop();
    await Promise.all([postgres.stop(), ...kafka.map((broker) => broker[howKafkaEnds]())]);
    registryLog.close();
  }

  options.onLaunch?.();
  try {
    await together([startKafkaAndRegistry, postgres.start], options.signal);
  } catch (error) {
    await stop('kill');
    throw error;
  }
  return {
    brokers,
    schemaRegistryUrl: registry.url,
    databaseUrl: postgres.url,
    kafka,
    postgres,
    registry,
    // The last node of a cluster has no quorum left to grant it a clean stop. Kafka recovers its logs at start.
    stop: () => stop(kafka.length === 1 ? 'stop' : 'kill'),
  };
}
