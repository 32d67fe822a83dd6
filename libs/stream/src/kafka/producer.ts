import Encoder from 'kafkajs/src/protocol/encoder.js';
import response from 'kafkajs/src/protocol/requests/produce/v7/response.js';
import { type Client, labelOf, type TopicPartition } from './client.js';
import type { Address } from './connection.js';
import { encodeBatch, type KeyValue, type ProducerIdentity, sizeOf } from './record-batch.js';

export interface PartitionWrite extends TopicPartition {
  records: KeyValue[];
}

interface EncodedBatch extends TopicPartition {
  bytes: Buffer;
}

interface GroupOffset extends TopicPartition {
  groupId: string;
  offset: number;
}

const maxBatchBytes = 512 * 1024;
const maxRequestBytes = 8 * 1024 * 1024;
const recordOverheadBytes = 16;
const replicationTimeoutMs = 8000;
/** Short, because an open transaction holds up every reader of its partitions. */
const transactionTimeoutMs = 10_000;

function groupBy<Item>(items: Item[], keyOf: (item: Item) => string): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const group = groups.get(keyOf(item));
    if (group) group.push(item);
    else groups.set(keyOf(item), [item]);
  }
  return groups;
}

/** Removes a batch's worth from the front: at least one record, however large. */
function takeBatch(records: KeyValue[]): KeyValue[] {
  let bytes = 0;
  const over = records.findIndex((record) => {
    bytes += sizeOf(record) + recordOverheadBytes;
    return bytes > maxBatchBytes;
  });
  return records.splice(0, over < 0 ? records.length : Math.max(over, 1));
}

function produceRequest(transactionalId: string | null, batches: EncodedBatch[]) {
  const encode = async () => {
    const topics = groupBy(batches, ({ topic }) => topic);
    const encoder = new Encoder(batches.reduce((sum, { bytes }) => sum + bytes.length + 64, 256));
    const allReplicas = -1;
    encoder.writeString(transactionalId).writeInt16(allReplicas).writeInt32(replicationTimeoutMs);
    encoder.writeInt32(topics.size);
    for (const [topic, partitions] of topics) {
      encoder.writeString(topic).writeInt32(partitions.length);
      for (const { partition, bytes } of partitions) encoder.writeInt32(partition).writeBytes(bytes);
    }
    return encoder;
  };
  return { apiKey: 0, apiVersion: 7, apiName: 'Produce', encode };
}

/**
 * An idempotent producer with one send in flight. After a rejection nobody knows what was written, nor which
 * sequence numbers the brokers expect, so the producer must be dropped.
 */
export class Producer {
  readonly #sequences = new Map<string, number>();

  private constructor(
    private readonly client: Client,
    private readonly identity: ProducerIdentity,
  ) {}

  /** With a transactional id, this fences every earlier holder and settles the transaction that it left open. */
  static async start(client: Client, transactionalId: string | null = null): Promise<Producer> {
    const request = { transactionalId, transactionTimeout: transactionTimeoutMs };
    const { producerId, producerEpoch } = await client.retrying(() =>
      transactionalId
        ? client.atCoordinator('transaction', transactionalId, (broker) => broker.initProducerId(request))
        : client.anywhere((broker) => broker.initProducerId(request)),
    );
    return new Producer(client, { transactionalId, producerId, producerEpoch });
  }

  /** Takes at most one write for each partition. */
  async send(writes: PartitionWrite[]): Promise<void> {
    let left = writes.map((write) => ({ ...write, records: [...write.records] }));
    while (left.length > 0) {
      const batches: EncodedBatch[] = [];
      let bytes = 0;
      for (const write of left) {
        const batch = this.#nextBatch(write);
        batches.push(batch);
        bytes += batch.bytes.length;
        if (bytes > maxRequestBytes) break;
      }
      // A repeat carries the same sequence numbers, so a broker that has the batch already drops it.
      await this.client.retrying(() => this.#produce(batches));
      left = left.filter(({ records }) => records.length > 0);
    }
  }

  /** Writes the records and the offset in one transaction. */
  async commit(writes: PartitionWrite[], consumed?: GroupOffset): Promise<void> {
    await this.#begin(writes, consumed?.groupId);
    await Promise.all([this.send(writes), consumed && this.#sendOffset(consumed)]);
    await this.#tellCoordinator((broker) => broker.endTxn({ ...this.identity, transactionResult: true }));
  }

  async #begin(writes: PartitionWrite[], groupId: string | undefined): Promise<void> {
    const topics = [...groupBy(writes, ({ topic }) => topic)].map(([topic, partitions]) => ({
      topic,
      partitions: partitions.map(({ partition }) => partition),
    }));
    if (topics.length > 0) {
      await this.#tellCoordinator((broker) => broker.addPartitionsToTxn({ ...this.identity, topics }));
    }
    if (groupId)
      await this.#tellCoordinator((broker) => broker.addOffsetsToTxn({ ...this.identity, groupId }));
  }

  #sendOffset({ groupId, topic, partition, offset }: GroupOffset): Promise<unknown> {
    const request = { ...this.identity, groupId, topics: [{ topic, partitions: [{ partition, offset }] }] };
    return this.client.retrying(() =>
      this.client.atCoordinator('group', groupId, (broker) => broker.txnOffsetCommit(request)),
    );
  }

  #tellCoordinator(send: Parameters<Client['at']>[1]): Promise<unknown> {
    const { transactionalId } = this.identity;
    if (!transactionalId) throw new Error('This producer has no transactional id.');
    return this.client.retrying(() => this.client.atCoordinator('transaction', transactionalId, send));
  }

  #nextBatch({ topic, partition, records }: PartitionWrite): EncodedBatch {
    const taken = takeBatch(records);
    const sequence = this.#sequences.get(`${topic} ${partition}`) ?? 0;
    this.#sequences.set(`${topic} ${partition}`, (sequence + taken.length) % 2 ** 31);
    return { topic, partition, bytes: encodeBatch(taken, this.identity, sequence) };
  }

  async #produce(batches: EncodedBatch[]): Promise<void> {
    const shares = new Map<string, { leader: Address; share: EncodedBatch[] }>();
    for (const batch of batches) {
      const leader = await this.client.leader(batch);
      const { share } = shares.get(labelOf(leader)) ?? { share: [] as EncodedBatch[] };
      shares.set(labelOf(leader), { leader, share: [...share, batch] });
    }
    // Every answer is awaited, so that no request is still under way when the batches are sent again.
    const outcomes = await Promise.allSettled(
      [...shares.values()].map(({ leader, share }) => {
        const request = produceRequest(this.identity.transactionalId, share);
        return this.client.at(leader, (broker) => broker.connectionPool.send({ request, response }));
      }),
    );
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  }
}
