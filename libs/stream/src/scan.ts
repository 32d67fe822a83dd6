import type { StreamContext } from './context.js';
import { type Incoming, type ScanOptions, StreamError } from './contract.js';
import { mebibyte } from './encoding.js';
import { fetchCommitted } from './kafka/fetch.js';
import { listOffsets } from './kafka/offsets.js';
import type { RawRecord } from './kafka/record-batch.js';
import { messageOf, scope, unlessAborted } from './waiting.js';

/** How much is decoded at a time, so that a reader can give way to other work in between. */
const sliceBytes = 64 * 1024;
/** Only a transaction that is still open makes a fetch wait. */
const waitMs = 1000;

function* slicesOf(records: RawRecord[], keyPrefix: Buffer): Generator<RawRecord[]> {
  let slice: RawRecord[] = [];
  let bytes = 0;
  for (const record of records) {
    if (!record.value || !record.key?.subarray(0, keyPrefix.length).equals(keyPrefix)) continue;
    slice.push(record);
    bytes += record.value.length;
    if (bytes < sliceBytes) continue;
    yield slice;
    [slice, bytes] = [[], 0];
  }
  if (slice.length > 0) yield slice;
}

export async function* scan<Value>(
  context: StreamContext,
  { topic, sinceMs, keyPrefix, signal: wanted }: ScanOptions<Value>,
  parent: AbortSignal,
): AsyncGenerator<AsyncIterable<Incoming<Value>[]>> {
  const { signal, end } = scope(parent);
  const client = context.client(signal);
  const name = context.nameOf(topic);
  const promptly = <Result>(work: Promise<Result>) =>
    unlessAborted(signal, work).catch((error) => {
      throw new StreamError('unavailable', `Cannot read ${name}: ${messageOf(error)}`);
    });

  async function* recordsOf(partition: number, startOffset: number, endOffset: number) {
    function fetchFrom(offset: number) {
      if (offset >= endOffset) return undefined;
      const options = { topic: name, partition, offset, waitMs, maxBytes: mebibyte };
      const fetching = promptly(client.retrying(() => fetchCommitted(client, options, context.log)));
      // It is fetched ahead, and a reader that stops early never awaits it.
      fetching.catch(() => {});
      return fetching;
    }
    for (let fetching = fetchFrom(startOffset); fetching; ) {
      const { records, nextOffset } = await fetching;
      fetching = fetchFrom(nextOffset);
      for (const slice of slicesOf(records, Buffer.from(keyPrefix))) {
        const decoded = await promptly(context.schemas.decode(topic, partition, slice));
        yield decoded.records as Incoming<Value>[];
      }
    }
  }

  try {
    wanted.addEventListener('abort', end);
    if (wanted.aborted) end();
    const ends = await promptly(client.retrying(() => listOffsets(client, name, 'end')));
    const starts = await promptly(client.retrying(() => listOffsets(client, name, { sinceMs })));
    for (const [partition, start] of starts.entries())
      yield recordsOf(partition, start, ends[partition] ?? 0);
  } finally {
    wanted.removeEventListener('abort', end);
    end();
  }
}
