// Kafka's record batch format, version 2: https://kafka.apache.org/documentation/#recordbatch
import { crc32c } from '@node-rs/crc32';
import { decompress } from './compression.js';

export interface KeyValue {
  key: Buffer | null;
  value: Buffer | null;
}

export interface RawRecord extends KeyValue {
  offset: number;
  timestampMs: number;
}

export interface ProducerIdentity {
  transactionalId: string | null;
  producerId: string;
  producerEpoch: number;
}

interface AbortedTransaction {
  producerId: number;
  firstOffset: number;
}

/** Where each field of a batch's header starts. */
const header = {
  baseOffset: 0,
  length: 8,
  leaderEpoch: 12,
  magic: 16,
  crc: 17,
  attributes: 21,
  lastOffsetDelta: 23,
  baseTimestamp: 27,
  maxTimestamp: 35,
  producerId: 43,
  producerEpoch: 51,
  baseSequence: 53,
  count: 57,
  end: 61,
};
const attribute = { codec: 0x07, logAppendTime: 0x08, transactional: 0x10, control: 0x20 };
/** A well-compressed fetch is taken in parts, so that its size in memory stays bounded. */
const maxUnpackedBytes = 4 * 1024 * 1024;

export const sizeOf = ({ key, value }: KeyValue): number => (key?.length ?? 0) + (value?.length ?? 0);

const zigzag = (value: number): number => (value << 1) ^ (value >> 31);
const varintSize = (value: number): number => Math.ceil((32 - Math.clz32(zigzag(value) | 1)) / 7);
const fieldSize = (bytes: Buffer | null): number => (bytes ? varintSize(bytes.length) + bytes.length : 1);
/** Attributes, timestamp delta and header count take one byte each. */
const bodySize = ({ key, value }: KeyValue, index: number): number =>
  3 + varintSize(index) + fieldSize(key) + fieldSize(value);

function writeVarint(target: Buffer, start: number, value: number): number {
  let position = start;
  let rest = zigzag(value);
  for (; rest > 127; rest >>>= 7) target[position++] = (rest & 127) | 128;
  target[position] = rest;
  return position + 1;
}

function writeField(target: Buffer, start: number, bytes: Buffer | null): number {
  const position = writeVarint(target, start, bytes ? bytes.length : -1);
  if (!bytes) return position;
  target.set(bytes, position);
  return position + bytes.length;
}

export function encodeBatch(records: KeyValue[], producer: ProducerIdentity, sequence: number): Buffer {
  const size = records.reduce((sum, record, index) => {
    const body = bodySize(record, index);
    return sum + varintSize(body) + body;
  }, header.end);
  const batch = Buffer.allocUnsafe(size);
  const nowMs = BigInt(Date.now());
  batch.writeBigInt64BE(0n, header.baseOffset);
  batch.writeInt32BE(size - header.leaderEpoch, header.length);
  batch.writeInt32BE(-1, header.leaderEpoch);
  batch.writeInt8(2, header.magic);
  batch.writeInt16BE(producer.transactionalId ? attribute.transactional : 0, header.attributes);
  batch.writeInt32BE(records.length - 1, header.lastOffsetDelta);
  batch.writeBigInt64BE(nowMs, header.baseTimestamp);
  batch.writeBigInt64BE(nowMs, header.maxTimestamp);
  batch.writeBigInt64BE(BigInt(producer.producerId), header.producerId);
  batch.writeInt16BE(producer.producerEpoch, header.producerEpoch);
  batch.writeInt32BE(sequence, header.baseSequence);
  batch.writeInt32BE(records.length, header.count);
  let position = header.end;
  records.forEach((record, index) => {
    position = writeVarint(batch, position, bodySize(record, index));
    batch[position++] = 0;
    batch[position++] = 0;
    position = writeVarint(batch, position, index);
    position = writeField(batch, position, record.key);
    position = writeField(batch, position, record.value);
    batch[position++] = 0;
  });
  batch.writeUInt32BE(crc32c(batch.subarray(header.attributes)), header.crc);
  return batch;
}

class Cursor {
  position = 0;

  constructor(private readonly bytes: Buffer) {}

  varint(): number {
    let value = 0;
    for (let scale = 1; ; scale *= 128) {
      const byte = this.bytes[this.position++] ?? 0;
      value += (byte & 127) * scale;
      if (byte < 128) return value % 2 ? -(value + 1) / 2 : value / 2;
    }
  }

  field(): Buffer | null {
    const length = this.varint();
    if (length < 0) return null;
    this.position += length;
    return this.bytes.subarray(this.position - length, this.position);
  }
}

const readInt64 = (bytes: Buffer, at: number): number =>
  bytes.readInt32BE(at) * 2 ** 32 + bytes.readUInt32BE(at + 4);

function readRecords(batch: Buffer, body: Buffer, fromOffset: number, into: RawRecord[]): void {
  const baseOffset = readInt64(batch, header.baseOffset);
  const appendTime = batch.readInt16BE(header.attributes) & attribute.logAppendTime;
  const baseMs = readInt64(batch, appendTime ? header.maxTimestamp : header.baseTimestamp);
  const cursor = new Cursor(body);
  for (let left = batch.readInt32BE(header.count); left > 0; left--) {
    const end = cursor.varint() + cursor.position;
    cursor.position++;
    const deltaMs = cursor.varint();
    const offset = baseOffset + cursor.varint();
    if (offset >= fromOffset) {
      const timestampMs = appendTime ? baseMs : baseMs + deltaMs;
      into.push({ offset, timestampMs, key: cursor.field(), value: cursor.field() });
    }
    cursor.position = end;
  }
}

/** The committed records of a fetch. `nextOffset` passes markers, aborted batches and those compacted to nothing. */
export async function decodeBatches(
  bytes: Buffer,
  fromOffset: number,
  aborted: AbortedTransaction[],
): Promise<{ records: RawRecord[]; nextOffset: number }> {
  // The broker lists them by where they end, which is not the order in which they start.
  const ahead = aborted.toSorted((a, b) => b.firstOffset - a.firstOffset);
  const aborting = new Set<number>();
  const records: RawRecord[] = [];
  let nextOffset = fromOffset;
  let unpackedBytes = 0;
  for (let start = 0; start + header.end <= bytes.length && unpackedBytes < maxUnpackedBytes; ) {
    const end = start + header.leaderEpoch + bytes.readInt32BE(start + header.length);
    if (end > bytes.length) break;
    const batch = bytes.subarray(start, end);
    start = end;
    if (batch[header.magic] !== 2)
      throw new Error('The topic holds records in a format older than Kafka 0.11');

    const lastOffset = readInt64(batch, header.baseOffset) + batch.readInt32BE(header.lastOffsetDelta);
    const attributes = batch.readInt16BE(header.attributes);
    const producerId = readInt64(batch, header.producerId);
    nextOffset = Math.max(nextOffset, lastOffset + 1);
    for (let next = ahead.at(-1); next && next.firstOffset <= lastOffset; next = ahead.at(-1)) {
      aborting.add(next.producerId);
      ahead.pop();
    }
    if (attributes & attribute.control) {
      aborting.delete(producerId);
    } else if (!(attributes & attribute.transactional && aborting.has(producerId))) {
      const packed = batch.subarray(header.end);
      const codec = attributes & attribute.codec;
      const body = codec && packed.length > 0 ? await decompress(codec, packed) : packed;
      unpackedBytes += body.length;
      readRecords(batch, body, fromOffset, records);
    }
  }
  return { records, nextOffset };
}
