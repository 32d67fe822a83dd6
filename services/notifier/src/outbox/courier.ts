import { setTimeout as sleep } from 'node:timers/promises';
import { type Attempt, type Message, notificationKey } from '@andon/schemas/notifications';
import { topics } from '@andon/schemas/topics';
import type { ServiceContext } from '@andon/service';
import { outgoing } from '@andon/stream';
import type { Channels, Result } from './channel.js';

const maxErrorLength = 500;
const reportAgainMs = 500;

/** Node reports a host whose addresses all failed as an `AggregateError` with no message. */
function describe(error: unknown): string {
  if (error instanceof AggregateError) return error.errors.map(describe).join('; ');
  return error instanceof Error ? error.message : String(error);
}

/**
 * Makes attempts and reports each to the notifications topic. A result thus reaches whichever copy owns the
 * delivery by then, and a restart or a rebalance sends nothing twice.
 */
export class Courier {
  readonly #underWay = new Set<Promise<void>>();

  constructor(
    private readonly channels: Channels,
    private readonly context: Pick<ServiceContext, 'stream' | 'log' | 'stopping'>,
  ) {}

  /** Never rejects. Resolves once the result is in Kafka, so that little is ever sent but unrecorded. */
  async deliver(message: Message): Promise<void> {
    if (this.context.stopping.aborted) return;
    const work = this.#attempt(message).then((attempt) => this.#report(message, attempt));
    this.#underWay.add(work);
    await work;
    this.#underWay.delete(work);
  }

  async drain(): Promise<void> {
    await Promise.all(this.#underWay);
  }

  async #attempt(message: Message): Promise<Attempt> {
    const [started_ms, start] = [Date.now(), performance.now()];
    const { outcome, status_code, error, retry_after_ms } = await this.#sendInTime(message);
    return {
      started_ms,
      duration_ms: Math.round(performance.now() - start),
      outcome,
      status_code: status_code ?? null,
      error: error?.slice(0, maxErrorLength) ?? null,
      retry_after_ms: retry_after_ms ?? null,
    };
  }

  async #sendInTime(message: Message): Promise<Result> {
    const channel = this.channels[message.channel];
    const timeout = new AbortController();
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<Result>((resolve) => {
      timer = setTimeout(() => {
        resolve({ outcome: 'failed', error: `No answer within ${channel.timeoutMs / 1000} s.` });
        timeout.abort();
      }, channel.timeoutMs);
    });
    try {
      return await Promise.race([late, channel.send(message, timeout.signal)]);
    } catch (error) {
      return { outcome: 'failed', error: describe(error) };
    } finally {
      clearTimeout(timer);
    }
  }

  async #report(message: Message, attempt: Attempt): Promise<void> {
    const { stream, log, stopping } = this.context;
    const report = { message_id: message.id, message: null, attempt };
    const record = outgoing(topics.notifications, notificationKey(message), report);
    for (;;) {
      try {
        return await stream.publisher('attempts').publish([record]);
      } catch (err) {
        if (stopping.aborted)
          return log.warn({ err, message: message.id }, 'An attempt went unrecorded and will be made again');
        await sleep(reportAgainMs);
      }
    }
  }
}
