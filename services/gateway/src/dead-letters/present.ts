import { type Topic, topics } from '@andon/schemas/topics';
import type { Letter } from './letters.js';
import type { DeadLetterBody, DeadLetterDetailBody } from './shapes.js';

export const shownValueBytes = 256 * 1024;
const shownKeyBytes = 1024;

/** Topics of work to be done. A second copy on any other would repeat an event or overwrite newer state. */
const inputs: Topic[] = [
  topics.traces,
  topics.remoteScoring,
  topics.scores,
  topics.approvalCommands,
  topics.reviewAudit,
  topics.controlCommands,
  topics.notifications,
];

/** Where the letter can be sent again, if anywhere. */
export const destinationOf = ({ topic, status, size_bytes }: Letter): Topic | undefined =>
  status === 'open' && size_bytes !== null ? inputs.find(({ name }) => name === topic) : undefined;

const readable = (bytes: Uint8Array): string =>
  new TextDecoder().decode(bytes).replace(/(?![\t\n\r])[\p{Cc}\uFFFD]/gu, '·');

export function present(letter: Letter): DeadLetterBody {
  const { id, status, service, reason, topic, partition, offset, key } = letter;
  return {
    id,
    status,
    time: new Date(letter.time_ms).toISOString(),
    service,
    reason,
    topic,
    partition,
    offset,
    key: key && readable(key.subarray(0, shownKeyBytes)),
    size_bytes: letter.size_bytes ?? 0,
    resendable: destinationOf(letter) !== undefined,
  };
}

export function presentInDetail(letter: Letter): DeadLetterDetailBody {
  // A control command may hold the hash of a password or a token.
  const value = letter.topic === topics.controlCommands.name ? null : letter.value;
  return {
    ...present(letter),
    value_base64: value && Buffer.from(value).toString('base64'),
    value_text: value && readable(value),
    truncated: value !== null && value.length !== letter.size_bytes,
  };
}
