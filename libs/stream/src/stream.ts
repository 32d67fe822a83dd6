import type { Topic } from '@andon/schemas/topics';
import type { Logger } from 'pino';
import type { Registry } from 'prom-client';
import { Schemas } from './avro/schemas.js';
import { startConsumer } from './consumer.js';
import type { StreamContext } from './context.js';
import type { Running, Stream } from './contract.js';
import { follow, read } from './following.js';
import { Client } from './kafka/client.js';
import { streamMetrics } from './metrics.js';
import { startProcessor } from './processing/processor.js';
import { provision } from './provision.js';
import { QueuedPublisher } from './publisher.js';
import { Queries } from './queries.js';
import { scan } from './scan.js';
import type { StreamSettings } from './settings.js';
import { startSink } from './sink.js';
import { Troubles } from './troubles.js';
import { ignoreStop, pause, scope, scoped } from './waiting.js';

interface StreamOptions {
  settings: StreamSettings;
  log: Logger;
  metrics: Registry;
  /** Named in dead letters and client ids. */
  service: string;
}

const brokerCheckMs = 2000;

/** Keeps `problems` true for a process that is not talking to Kafka anyway. */
function watchBrokers(context: StreamContext, signal: AbortSignal): Promise<void> {
  const client = context.client(signal);
  return context.troubles.persist('reach Kafka', signal, async (recovered) => {
    for (;;) {
      await client.anywhere((broker) => broker.apiVersions());
      recovered();
      await pause(brokerCheckMs, signal);
    }
  });
}

/** Does not wait for Kafka: each operation does that for itself. */
export async function connectStream({ settings, log, metrics, service }: StreamOptions): Promise<Stream> {
  const nameOf = (topic: Topic) => `${settings.topicPrefix}.${topic.name}`;
  const context: StreamContext = {
    settings,
    service,
    log,
    nameOf,
    metrics: streamMetrics(metrics),
    schemas: new Schemas(settings.registry, nameOf),
    troubles: new Troubles(log),
    client: (signal) => new Client(settings.kafka, `andon-${service}`, signal),
  };
  const { signal, end } = scope();
  const queries = new Queries(context, signal);
  const publishers = new Map<string, QueuedPublisher>();
  const groups: Promise<Running | undefined>[] = [];
  watchBrokers(context, signal).catch(ignoreStop);

  function track(starting: Promise<Running>): Promise<Running> {
    groups.push(starting.catch(() => undefined));
    return starting;
  }

  return {
    provision: () => scoped(signal, (provisioning) => provision(context, provisioning)),
    publisher(name) {
      const publisher = publishers.get(name) ?? new QueuedPublisher(context, signal);
      publishers.set(name, publisher);
      return publisher;
    },
    follow: (options) => follow(context, options, signal, () => queries.endOffsets(options.topic)),
    read: (options) => read(context, options, signal),
    scan: (options) => scan(context, options, signal),
    process: (options) => track(startProcessor(context, options, signal)),
    sink: (options) => track(startSink(context, options, signal)),
    consume: (options) => track(startConsumer(context, options, signal)),
    endOffsets: (topic) => queries.endOffsets(topic),
    partitionOf: (topic, key) => queries.partitionOf(topic, key),
    lag: (processorName, input) =>
      context.troubles.persist(`measure the lag of ${processorName}`, signal, () =>
        queries.lag(processorName, input),
      ),
    problems: () => context.troubles.list(),
    async close() {
      end();
      await Promise.all([
        ...groups.map(async (group) => (await group)?.stop()),
        ...[...publishers.values()].map((publisher) => publisher.close()),
      ]);
    },
  };
}
