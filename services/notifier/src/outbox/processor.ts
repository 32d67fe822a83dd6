import type { Workspaces } from '@andon/control-client';
import { type Delivery, deliveryKey, type Notification } from '@andon/schemas/notifications';
import { topics } from '@andon/schemas/topics';
import type { ServiceContext } from '@andon/service';
import { outgoing, type ProcessorOptions, type Store } from '@andon/stream';
import { attemptTimeoutMs, type Channels } from './channel.js';
import type { Courier } from './courier.js';
import { afterAttempt, ended, queued } from './delivery.js';
import { Lanes } from './lanes.js';
import { outboxReporter } from './reporter.js';

/** The partition's last owner may be in the middle of an attempt. Its result arrives within this time. */
const handoverMs = attemptTimeoutMs + 3000;

interface Parts {
  channels: Channels;
  courier: Pick<Courier, 'deliver'>;
  workspaces: Pick<Workspaces, 'catchUp'>;
}

/** Keeps what is still to be sent in the outbox topic, by message id, and writes the delivery log. */
export function outboxProcessor(
  { channels, courier, workspaces }: Parts,
  context: Pick<ServiceContext, 'log' | 'metrics'>,
): ProcessorOptions<Notification> {
  const outboxes = new Set<Store<Delivery>>();
  const report = outboxReporter(outboxes, context);

  return {
    name: 'notifier',
    input: topics.notifications,
    stores: [{ topic: topics.outbox }],
    tickMs: 250,
    open(partition) {
      const outbox = partition.store(topics.outbox);
      const lanes = new Lanes((message) => courier.deliver(message));
      outboxes.add(outbox);
      const openedMs = Date.now();
      for (const [, { message, next_attempt_ms }] of outbox.entries()) {
        const dueMs = next_attempt_ms ?? 0;
        lanes.schedule(message, dueMs <= openedMs ? openedMs + handoverMs : dueMs);
      }

      function next({ message_id, message, attempt }: Notification, nowMs: number): Delivery | undefined {
        const known = outbox.get(message_id);
        if (known && attempt) {
          const delivery = afterAttempt(known, attempt, channels[known.message.channel], Math.random());
          return delivery === known ? undefined : delivery;
        }
        if (known || !message) return undefined;
        if (!Object.hasOwn(channels, message.channel)) throw new Error(`Unknown channel ${message.channel}.`);
        const delivery = queued(message, nowMs);
        return lanes.isFull(message) ? ended(delivery, 'dropped') : delivery;
      }

      return {
        // The webhook of a new message may be newer than this copy's view.
        prepare: async (records) =>
          records.some(({ value }) => value.message) ? workspaces.catchUp() : undefined,
        handle({ value }, effects) {
          const delivery = next(value, effects.nowMs);
          if (!delivery) return;
          const { message, next_attempt_ms } = delivery;
          if (message.channel === 'webhook')
            effects.emit(outgoing(topics.deliveries, deliveryKey(message), delivery));
          if (next_attempt_ms === null) {
            outbox.delete(message.id);
            lanes.remove(message);
          } else {
            outbox.set(message.id, delivery);
            lanes.schedule(message, next_attempt_ms);
          }
          report(delivery);
        },
        // A tick comes after its partition's last commit, so nothing is sent before it is stored.
        tick: ({ nowMs }) => lanes.release(nowMs),
        close() {
          lanes.close();
          outboxes.delete(outbox);
        },
      };
    },
  };
}
