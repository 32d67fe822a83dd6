import type { Attempt, Delivery, Message } from '@andon/schemas/notifications';

export type Result = Pick<Attempt, 'outcome'> &
  Partial<Pick<Attempt, 'status_code' | 'error' | 'retry_after_ms'>>;

/** A way to reach recipients. */
export interface Channel {
  /** No attempt takes longer. */
  timeoutMs: number;
  /** A throw is a failure that is worth retrying. `signal` aborts when the time is up. */
  send(message: Message, signal: AbortSignal): Promise<Result>;
  /** How long to wait after the delivery's latest failure, or null to give up. */
  retryDelayMs(delivery: Delivery, nowMs: number): number | null;
}

export type Channels = Record<Message['channel'], Channel>;
