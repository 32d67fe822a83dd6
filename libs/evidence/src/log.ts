import { Readable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { AuditEntry } from '@andon/schemas/audit';
import type { Checkpoint, SignManifest } from '@andon/schemas/evidence';
import { type Topic, topics } from '@andon/schemas/topics';
import type { Batch, Stream } from '@andon/stream';
import type { Scope } from './contents/sheet.js';

type Source = Pick<Stream, 'read'>;

/** A few milliseconds' work. Between pages the process turns to whatever else waits, such as the kill-switch. */
const entriesPerPage = 100;

/** Reads no further ahead than one batch, and stops when its reader does. */
function batchesOf<Value>(stream: Source, topic: Topic<Value>): AsyncIterable<Batch<Value>> {
  let resume = () => {};
  const batches = new Readable({ objectMode: true, highWaterMark: 1, read: () => resume() });
  batches.on('close', () => resume());
  async function onBatch(batch: Batch<Value>): Promise<void> {
    if (batches.destroyed) throw new Error('The reader has stopped.');
    if (!batches.push(batch)) await new Promise<void>((resolve) => (resume = resolve));
  }
  stream.read({ topic, from: 'beginning', onBatch }).then(
    () => batches.push(null),
    (error) => batches.destroy(error),
  );
  return batches;
}

/** A workspace's entries as Kafka holds them, from the first, a page at a time. */
export async function* readChain(
  stream: Source,
  workspaceId: string,
  endOffset = Number.POSITIVE_INFINITY,
): AsyncGenerator<AuditEntry[]> {
  for await (const { records } of batchesOf(stream, topics.audit)) {
    const entries: AuditEntry[] = [];
    for (const { value, offset } of records) {
      if (value?.workspace_id === workspaceId && offset < endOffset) entries.push(value);
    }
    for (let start = 0; start < entries.length; start += entriesPerPage) {
      await nextTurn();
      yield entries.slice(start, start + entriesPerPage);
    }
  }
}

/** Oldest first. */
export async function readCheckpoints(stream: Source, workspaceId: string): Promise<Checkpoint[]> {
  const checkpoints: Checkpoint[] = [];
  for await (const { records } of batchesOf(stream, topics.checkpoints)) {
    for (const { value } of records) if (value?.workspace_id === workspaceId) checkpoints.push(value);
  }
  return checkpoints;
}

/** What a request's bundle covers. Undefined if the log holds no such checkpoint. */
export async function scopeOf(
  stream: Source,
  workspaceId: string,
  request: SignManifest,
): Promise<Scope | undefined> {
  const checkpoints = await readCheckpoints(stream, workspaceId);
  const at = checkpoints.findIndex(({ signature }) => signature === request.checkpoint);
  const head = checkpoints[at];
  return head && { from: request.from, to: request.to, head, checkpoints: checkpoints.slice(0, at + 1) };
}
