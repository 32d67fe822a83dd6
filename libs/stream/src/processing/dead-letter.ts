import type { DeadLetter } from '@andon/schemas/dead-letters';
import { workspaceIdPattern } from '@andon/schemas/identity';
import { type Topic, topics } from '@andon/schemas/topics';
import { outgoing } from '../contract.js';
import { type Encoded, encode, maxRecordBytes } from '../encoding.js';
import { type RawRecord, sizeOf } from '../kafka/record-batch.js';

export interface Origin {
  service: string;
  topic: Topic;
  partition: number;
}

const maxReasonLength = 2000;
const envelopeBytes = 16 * 1024;
const maxWorkspacePrefixBytes = 64;

function workspaceOf(key: Buffer | null): string | null {
  const [start = ''] = key?.toString('utf8', 0, maxWorkspacePrefixBytes).split(':', 1) ?? [];
  return workspaceIdPattern.test(start) ? start : null;
}

export function deadLetterOf(origin: Origin, record: RawRecord, reason: string, nowMs: number): Encoded {
  const { service, topic, partition } = origin;
  // Only a compressed record can unpack to more than a dead letter holds.
  const fits = sizeOf(record) + envelopeBytes <= maxRecordBytes(topics.deadLetters);
  const note = fits
    ? ''
    : ` Its ${sizeOf(record)} bytes are too many to copy here; it is still in its topic.`;
  const letter: DeadLetter = {
    id: `${topic.name}-${partition}-${record.offset}`,
    workspace_id: workspaceOf(record.key),
    topic: topic.name,
    partition,
    offset: record.offset,
    service,
    time_ms: nowMs,
    reason: reason.slice(0, maxReasonLength) + note,
    status: 'open',
    key: fits ? record.key : null,
    value: fits ? record.value : null,
  };
  return encode(outgoing(topics.deadLetters, letter.id, letter));
}
