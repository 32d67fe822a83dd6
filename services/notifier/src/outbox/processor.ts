import type { Workspaces } from '@andon/control-client';
import { type Delivery, deliveryKey, type Notification } from '@andon/schemas/notifications';
import { topics } from '@andon/schemas/topics';
import type { ServiceContext } from '@andon/service';
import { outgoing, type ProcessorOptions, type Store } from '@andon/stream';
import type { Channels } from './channel.js';
import type { Courier } from './courier.js';
import { afterAttempt, ended, queued } from './delivery.js';
import { Lanes } from './lanes.js';
import { outboxReporter } from './reporter.js';

/** From the end of an attempt until its result has been read. */
const reportingMs = 3000;
/** Longer than the notifications topic keeps a message. */
const rememberedMs = 14 * 86_400_000;

function resume(outbox: Store<Delivery>, lanes: Lanes, channels: Channels, nowMs: number): void {
  for (const [id, { message, next_attempt_ms: dueMs, attempts }] of [...outbox.entries()]) {
    // The partition's last owner may be in the middle of what is due, so its result is waited for.
    const handedOverMs = nowMs + channels[message.channel].timeoutMs + reportingMs;
    if (dueMs !== null) lanes.schedule(message, dueMs <= nowMs ? handedOverMs : dueMs);
    else if (nowMs - (attempts.at(-1)?.started_ms ?? 0) > rememberedMs) outbox.delete(id);
  }
}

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
      resume(outbox, lanes, channels, Date.now());

      function next({ message_id, message, attempt }: Notification, nowMs: number): Delivery | undefined {
        const known = outbox.get(message_id);
        if (known?.status === 'pending' && attempt) {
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
            // An email leaves a trace, so that it is not sent again if this topic is read again.
            if (message.channel === 'webhook') outbox.delete(message.id);
            else outbox.set(message.id, { ...delivery, message: { ...message, body: '' } });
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
