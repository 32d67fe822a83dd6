import type { Attempt, Delivery, Message } from '@andon/schemas/notifications';
import type { Channel } from './channel.js';

const keptAttempts = 10;
const maxRetryAfterMs = 3_600_000;
/** Spreads the retries of deliveries that failed together. */
const jitter = 0.1;

export const queued = (message: Message, nowMs: number): Delivery => ({
  message,
  status: 'pending',
  attempt_count: 0,
  attempts: [],
  next_attempt_ms: nowMs,
});

export const ended = (delivery: Delivery, status: Delivery['status']): Delivery => ({
  ...delivery,
  status,
  next_attempt_ms: null,
});

/** `random` is from 0 up to 1. Gives the same object for an attempt that is reported twice. */
export function afterAttempt(
  before: Delivery,
  attempt: Attempt,
  channel: Pick<Channel, 'retryDelayMs'>,
  random: number,
): Delivery {
  if (attempt.outcome === 'cancelled') return ended(before, 'cancelled');
  if (before.attempts.some(({ started_ms }) => started_ms === attempt.started_ms)) return before;
  const attempts = [...before.attempts, attempt].slice(-keptAttempts);
  const delivery = { ...before, attempts, attempt_count: before.attempt_count + 1 };
  if (attempt.outcome === 'delivered') return ended(delivery, 'delivered');

  const finishedMs = attempt.started_ms + attempt.duration_ms;
  const delayMs = attempt.outcome === 'failed' ? channel.retryDelayMs(delivery, finishedMs) : null;
  if (delayMs === null) return ended(delivery, 'failed');
  const waitMs = Math.max(delayMs, Math.min(attempt.retry_after_ms ?? 0, maxRetryAfterMs));
  return { ...delivery, next_attempt_ms: finishedMs + Math.round(waitMs * (1 + jitter * random)) };
}
