import type { Workspaces } from '@andon/control-client';
import { type Message, notificationKey } from '@andon/schemas/notifications';
import { type Topic, topics } from '@andon/schemas/topics';
import { type Effects, type Incoming, outgoing, type Stream } from '@andon/stream';
import { type Announcement, announceAudit, announceDecision, announceReview } from './events.js';
import { emailMessages, webhookMessages } from './messages.js';

function enqueue(messages: Message[], effects: Effects): void {
  for (const message of messages) {
    const notification = { message_id: message.id, message, attempt: null };
    effects.emit(outgoing(topics.notifications, notificationKey(message), notification));
  }
}

/** Turns events into messages on the notifications topic, exactly once. Nothing here waits for a recipient. */
export async function startAnnouncing(
  stream: Stream,
  workspaces: Workspaces,
  consoleUrl: string | undefined,
): Promise<void> {
  function toWebhooks(announcement: Announcement | undefined, { timestampMs }: Incoming<unknown>): Message[] {
    if (!announcement) return [];
    const webhooks = workspaces.get(announcement.data.workspace_id).documents.all('webhook');
    return webhookMessages(announcement, webhooks.values(), timestampMs);
  }

  const announceTraffic = <Value>(
    input: Topic<Value>,
    announce: (value: Value) => Announcement | undefined,
    ignoring?: string,
  ) =>
    stream.process({
      name: `notifier-${input.name}`,
      input,
      ignoring,
      gatherMs: 1000,
      open: () => ({
        prepare: () => workspaces.catchUp(),
        handle: (record, effects) => enqueue(toWebhooks(announce(record.value), record), effects),
      }),
    });

  await Promise.all([
    announceTraffic(topics.decisions, announceDecision, 'policy_evaluation'),
    announceTraffic(topics.approvals, announceReview),
    stream.process({
      name: 'notifier-audit',
      input: topics.audit,
      stores: [{ topic: topics.announced }],
      open(partition) {
        // Kafka forgets an idle group's offsets, and the audit log is then read again from its start.
        const announced = partition.store(topics.announced);
        return {
          prepare: () => workspaces.catchUp(),
          handle(record, effects) {
            const { workspace_id, seq } = record.value;
            const announcement = announceAudit(record.value);
            if (!announcement || seq <= (announced.get(workspace_id)?.seq ?? 0)) return;
            enqueue(
              [...emailMessages(record.value, consoleUrl), ...toWebhooks(announcement, record)],
              effects,
            );
            announced.set(workspace_id, { seq });
          },
        };
      },
    }),
  ]);
}
