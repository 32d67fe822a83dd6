import type { Delivery } from '@andon/schemas/notifications';
import type { ServiceContext } from '@andon/service';
import type { Store } from '@andon/stream';
import { Counter, Gauge } from 'prom-client';

/** Gives the function that is told of each change to a delivery. */
export function outboxReporter(
  outboxes: ReadonlySet<Store<Delivery>>,
  { log, metrics }: Pick<ServiceContext, 'log' | 'metrics'>,
): (delivery: Delivery) => void {
  new Gauge({
    name: 'andon_notifications_pending',
    help: 'Emails and webhook requests that wait for their first attempt or a retry.',
    registers: [metrics],
    collect() {
      const kept = [...outboxes].flatMap((outbox) => [...outbox.entries()]);
      this.set(kept.filter(([, { status }]) => status === 'pending').length);
    },
  });
  const changes = new Counter({
    name: 'andon_notifications_total',
    help: 'Notifications that were queued, are to be retried, or ended in some way.',
    labelNames: ['channel', 'status'],
    registers: [metrics],
  });
  // Prometheus sees a counter's first rise only if it has seen its zero.
  for (const channel of ['email', 'webhook'])
    for (const status of ['retrying', 'failed', 'dropped']) changes.inc({ channel, status }, 0);

  return ({ message, status, attempts }) => {
    const last = attempts.at(-1);
    const waiting = last ? 'retrying' : 'queued';
    changes.inc({ channel: message.channel, status: status === 'pending' ? waiting : status });
    // Webhooks have a delivery log; only the operator can mend email.
    if (message.channel !== 'email' || !last?.error) return;
    const about = { message: message.id, workspace: message.workspace_id };
    if (status === 'pending')
      log.warn(about, `An email could not be sent and will be retried: ${last.error}`);
    else log.error(about, `Gave up on an email: ${last.error}`);
  };
}
