import { type Topic, topics } from '@andon/schemas/topics';
import { codecOf, stampSchemaId } from './avro/codec.js';
import type { StreamContext } from './context.js';
import { type Outgoing, StreamError } from './contract.js';
import type { Client } from './kafka/client.js';
import { partitionFor } from './kafka/partitioner.js';
import type { PartitionWrite } from './kafka/producer.js';
import { type KeyValue, sizeOf } from './kafka/record-batch.js';

export const mebibyte = 1024 * 1024;

/** Key and value together. 32 MiB with room for the key, and more for a dead letter, which wraps a whole record. */
export const maxRecordBytes = (topic: Topic): number =>
  (topic.name === topics.deadLetters.name ? 34 : 33) * mebibyte;

export interface Encoded extends KeyValue {
  topic: Topic;
  /** Set where the key does not choose it. */
  partition?: number;
  /** The value already carries its schema id, or is not Avro at all. */
  verbatim?: boolean;
}

export function checkSize(record: Encoded): Encoded {
  const limit = maxRecordBytes(record.topic);
  if (sizeOf(record) <= limit) return record;
  const message = `A record of ${sizeOf(record)} bytes is over the limit of ${limit} for ${record.topic.name}.`;
  throw new StreamError('too_large', message);
}

let lastKey = { text: '', bytes: Buffer.alloc(0) };

/** A span's decisions come in a row and share their key. */
function keyBytes(text: string): Buffer {
  if (text !== lastKey.text) lastKey = { text, bytes: Buffer.from(text) };
  return lastKey.bytes;
}

export const encode = ({ topic, key, value }: Outgoing, partition?: number): Encoded =>
  checkSize({
    topic,
    key: keyBytes(key),
    value: value === null ? null : codecOf(topic.type).encode(value),
    partition,
  });

const noKey = Buffer.alloc(0);

/** Gives records their schema ids and partitions, keeping their order within each partition. */
export async function route(
  context: StreamContext,
  client: Client,
  records: Encoded[],
): Promise<PartitionWrite[]> {
  const routes = new Map<string, { schemaId: number; writes: PartitionWrite[] }>();
  for (const record of records) {
    let known = routes.get(record.topic.name);
    if (!known) {
      const topic = context.nameOf(record.topic);
      const writes = (await client.leaders(topic)).map((_, partition) => ({ topic, partition, records: [] }));
      known = { writes, schemaId: await context.schemas.idOf(record.topic) };
      routes.set(record.topic.name, known);
    }
    if (record.value && !record.verbatim) stampSchemaId(record.value, known.schemaId);
    const partition = record.partition ?? partitionFor(record.key ?? noKey, known.writes.length);
    const write = known.writes[partition];
    if (!write) throw new Error(`Topic ${context.nameOf(record.topic)} has no partition ${partition}`);
    write.records.push(record);
  }
  return [...routes.values()].flatMap(({ writes }) => writes.filter((write) => write.records.length > 0));
}
