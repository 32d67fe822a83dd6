// What the embedded stack needs from Kafka before there is a schema registry.
import { ensureTopics } from './kafka/admin.js';
import { Client } from './kafka/client.js';
import { fetchCommitted } from './kafka/fetch.js';
import { listOffsets } from './kafka/offsets.js';
import { Producer } from './kafka/producer.js';
import { parseBrokers } from './settings.js';
import { type Log, Troubles } from './troubles.js';
import { scope, scoped } from './waiting.js';

interface RawLog {
  /** What the topic held when it was opened, oldest first. */
  entries: { key: string; value: Buffer }[];
  append(key: string, value: Buffer): Promise<void>;
  close(): Promise<void>;
}

async function readWhole(client: Client, topic: string, log: Log): Promise<RawLog['entries']> {
  const [end = 0] = await listOffsets(client, topic, 'end');
  const entries: RawLog['entries'] = [];
  for (let offset = 0; offset < end; ) {
    const fetched = await fetchCommitted(
      client,
      { topic, partition: 0, offset, waitMs: 500, maxBytes: 2 ** 20 },
      log,
    );
    for (const { key, value } of fetched.records)
      if (value) entries.push({ key: key?.toString() ?? '', value });
    offset = fetched.nextOffset;
  }
  return entries;
}

/** Opens a compacted topic of one partition, creating it if need be. */
export async function openRawLog(options: {
  brokers: string | string[];
  topic: string;
  log: Log;
}): Promise<RawLog> {
  const { topic, log } = options;
  const { signal, end } = scope();
  const client = new Client({ brokers: parseBrokers(options.brokers) }, 'andon-registry', signal);
  const entries = await new Troubles(log).persist(`read ${topic}`, signal, async () => {
    const managed = { 'cleanup.policy': 'compact' };
    await ensureTopics(client, [{ topic, partitions: 1, replicationFactor: -1, managed, initial: {} }]);
    return readWhole(client, topic, log);
  });
  let idleProducer: Promise<Producer | undefined> = Promise.resolve(undefined);
  return {
    entries,
    async append(key, value) {
      const sent = idleProducer.then(async (idle) => {
        const producer = idle ?? (await Producer.start(client));
        await producer.send([{ topic, partition: 0, records: [{ key: Buffer.from(key), value }] }]);
        return producer;
      });
      idleProducer = sent.catch(() => undefined);
      await sent;
    },
    async close() {
      await idleProducer;
      end();
    },
  };
}

/** Resolves once a starting broker has committed a transaction, which needs both of its coordinators. */
export function waitForTransactions(brokers: string | string[], stop?: AbortSignal): Promise<void> {
  const name = 'andon-readiness';
  const quiet = () => {};
  return scoped(stop, (signal) => {
    const client = new Client({ brokers: parseBrokers(brokers) }, name, signal);
    return new Troubles({ debug: quiet, info: quiet, warn: quiet }).persist('commit', signal, async () => {
      await client.retrying(() =>
        ensureTopics(client, [
          { topic: name, partitions: 1, replicationFactor: -1, managed: {}, initial: {} },
        ]),
      );
      const producer = await Producer.start(client, `${name}-${process.pid}`);
      await producer.commit([], { groupId: name, topic: name, partition: 0, offset: 0 });
    });
  });
}
