import { createHash } from 'node:crypto';
import type { AuditRecord } from '@andon/schemas/audit';
import type { Message } from '@andon/schemas/notifications';
import { type Webhook, webhookPayload } from '@andon/schemas/webhooks';
import { engagementEmail } from '../email/engagement.js';
import type { Announcement } from './events.js';

const messageId = (...parts: string[]): string =>
  `msg_${createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 32)}`;

/** `writtenMs` is when the event reached Kafka: a new webhook gets nothing of a backlog from before it. */
export function webhookMessages(
  { type, source, timeMs, data }: Announcement,
  webhooks: Iterable<Webhook>,
  writtenMs: number,
): Message[] {
  const { workspace_id } = data;
  return [...webhooks]
    .filter(({ spec }) => spec.enabled && spec.events.includes(type))
    .filter(({ created_at }) => Date.parse(created_at) <= writtenMs)
    .map(({ id: recipient }) => ({
      id: messageId(workspace_id, type, source, recipient),
      workspace_id,
      channel: 'webhook',
      recipient,
      event: type,
      created_ms: writtenMs,
      subject: null,
      body: webhookPayload(type, timeMs, data),
    }));
}

export function emailMessages(entry: AuditRecord, consoleUrl: string | undefined): Message[] {
  const { workspace_id, event, hash, time } = entry;
  if (event !== 'killswitch.engaged') return [];
  const { recipients, ...content } = engagementEmail(entry, consoleUrl);
  return recipients.map((recipient) => ({
    id: messageId(workspace_id, event, hash, recipient),
    workspace_id,
    channel: 'email',
    recipient,
    event,
    created_ms: Date.parse(time),
    ...content,
  }));
}
