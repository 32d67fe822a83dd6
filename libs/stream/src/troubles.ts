import { LRUCache } from 'lru-cache';
import type { Logger } from 'pino';
import { messageOf, pause } from './waiting.js';

/** A failure that passes sooner, such as a change of leader, is not worth a warning or a failed probe. */
const toleratedMs = 1000;
const maxBackoffMs = 1000;

export type Log = Pick<Logger, 'debug' | 'info' | 'warn'>;

/** Waits out failures, and knows what is being waited for. */
export class Troubles {
  readonly #current = new Map<object, string>();
  readonly #logged = new LRUCache<string, true>({ max: 100, ttl: 30_000 });

  constructor(private readonly log: Log) {}

  list(): string[] {
    return [...new Set(this.#current.values())];
  }

  /** Lists a problem until the returned function is called. */
  report(problem: string): () => void {
    const token = {};
    this.#current.set(token, problem);
    return () => this.#current.delete(token);
  }

  /** Tries until it works or `signal` aborts. An attempt that runs for long calls `recovered` once it is well. */
  async persist<Result>(
    activity: string,
    signal: AbortSignal,
    attempt: (recovered: () => void) => Promise<Result>,
  ): Promise<Result> {
    const token = {};
    let failures = 0;
    let failingSinceMs = 0;
    const recovered = () => {
      failures = 0;
      this.#current.delete(token);
    };
    try {
      for (;;) {
        signal.throwIfAborted();
        try {
          return await attempt(recovered);
        } catch (err) {
          signal.throwIfAborted();
          if (failures++ === 0) failingSinceMs = performance.now();
          if (performance.now() - failingSinceMs < toleratedMs) {
            this.log.debug({ err }, `Trying again to ${activity}`);
          } else {
            this.#current.set(token, `cannot ${activity}: ${messageOf(err)}`);
            this.#warnOnce(activity, err);
          }
          await pause(Math.min(10 * 2 ** failures, maxBackoffMs), signal);
        }
      }
    } finally {
      recovered();
    }
  }

  /** One cause stops every partition at once, and is logged once. */
  #warnOnce(activity: string, err: unknown): void {
    if (this.#logged.has(messageOf(err))) return;
    this.#logged.set(messageOf(err), true);
    this.log.warn({ err }, `Waiting to ${activity}: ${messageOf(err)}`);
  }
}
