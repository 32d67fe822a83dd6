import Decoder from 'kafkajs/src/protocol/decoder.js';
import errors from 'kafkajs/src/protocol/error.js';
import fetchRequest from 'kafkajs/src/protocol/requests/fetch/v11/request.js';
import type { Log } from '../troubles.js';
import { type Client, errorType, type TopicPartition } from './client.js';
import { listOffsets } from './offsets.js';
import { decodeBatches, type RawRecord } from './record-batch.js';

export interface Fetched {
  records: RawRecord[];
  nextOffset: number;
  /** Offsets left to read after these. */
  lag: number;
  /** Whether any of those could be read at once, which those of an open transaction cannot. */
  hasMore: boolean;
}

interface FetchOptions extends TopicPartition {
  offset: number;
  waitMs: number;
  /** A first batch that is larger still comes whole. */
  maxBytes: number;
}

/** Leaves the records as bytes: kafkajs's own decoder drops the batch boundaries that progress depends on. */
async function decode(payload: Buffer) {
  const decoder = new Decoder(payload);
  const int64 = () => Number(decoder.readInt64().toString());
  const readPartition = () => ({
    partition: decoder.readInt32(),
    errorCode: decoder.readInt16(),
    highWatermark: int64(),
    lastStableOffset: int64(),
    logStartOffset: int64(),
    aborted: decoder.readArray(() => ({ producerId: int64(), firstOffset: int64() })),
    preferredReplica: decoder.readInt32(),
    bytes: decoder.readBytes(),
  });
  return {
    clientSideThrottleTime: decoder.readInt32(),
    errorCode: decoder.readInt16(),
    sessionId: decoder.readInt32(),
    topics: decoder.readArray(() => ({
      name: decoder.readString(),
      partitions: decoder.readArray(readPartition),
    })),
  };
}

async function parse(answer: Awaited<ReturnType<typeof decode>>) {
  const errorCode = answer.errorCode || answer.topics[0]?.partitions[0]?.errorCode;
  if (errorCode) throw errors.createErrorFromCode(errorCode);
  return answer;
}

async function fetchAt(client: Client, options: FetchOptions): Promise<Fetched> {
  const { topic, partition, offset, waitMs, maxBytes } = options;
  const request = fetchRequest({
    replicaId: -1,
    maxWaitTime: waitMs,
    minBytes: 1,
    maxBytes,
    topics: [{ topic, partitions: [{ partition, fetchOffset: offset, maxBytes }] }],
  });
  const { topics } = await client.at(
    await client.leader(options),
    (broker) => broker.connectionPool.send({ request, response: { decode, parse } }),
    waitMs,
  );
  const answer = topics[0]?.partitions[0];
  if (!answer?.bytes) return { records: [], nextOffset: offset, lag: 0, hasMore: false };
  const { records, nextOffset } = await decodeBatches(answer.bytes, offset, answer.aborted);
  const lag = Math.max(answer.highWatermark - nextOffset, 0);
  return { records, nextOffset, lag, hasMore: nextOffset < answer.lastStableOffset };
}

/** Committed records from `offset` on. An offset that the log does not hold moves to the nearest one that it does. */
export async function fetchCommitted(client: Client, options: FetchOptions, log: Log): Promise<Fetched> {
  try {
    return await fetchAt(client, options);
  } catch (error) {
    if (errorType(error) !== 'OFFSET_OUT_OF_RANGE') throw error;
    const { topic, partition, offset } = options;
    const start = (await listOffsets(client, topic, 'start'))[partition] ?? 0;
    const end = (await listOffsets(client, topic, 'end'))[partition] ?? 0;
    const nextOffset = Math.min(Math.max(offset, start), end);
    if (offset > 0 && nextOffset !== offset) {
      log.warn(
        { topic, partition, offset, nextOffset },
        'Kafka does not hold this offset; going on from the nearest',
      );
    }
    return { records: [], nextOffset, lag: end - nextOffset, hasMore: nextOffset < end };
  }
}
