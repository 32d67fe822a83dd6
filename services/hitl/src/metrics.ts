import { Gauge, type Registry } from 'prom-client';
import type { Queue } from './queue.js';

/** Reports on the partitions that this copy holds. */
export function measureQueues(queues: ReadonlySet<Queue>, metrics: Registry): void {
  const openedTimes = () =>
    [...queues].flatMap((queue) => Array.from(queue.pending(), (review) => review.opened_ms));
  new Gauge({
    name: 'andon_reviews_pending',
    help: 'Reviews that wait for a decision.',
    registers: [metrics],
    collect() {
      this.set(openedTimes().length);
    },
  });
  new Gauge({
    name: 'andon_review_oldest_age_seconds',
    help: 'How long the oldest pending review has waited.',
    registers: [metrics],
    collect() {
      const nowMs = Date.now();
      this.set(openedTimes().reduce((age, openedMs) => Math.max(age, nowMs - openedMs), 0) / 1000);
    },
  });
}
