import { LRUCache } from 'lru-cache';

const burstSeconds = 10;
const maxKeys = 100_000;

/**
 * A token bucket for each key. A request's size is known only once it has been read, so it may overdraw, and the
 * next ones wait. No request is thus too large ever to pass, and a refusal costs no parsing.
 */
export class RateLimit {
  /** When each bucket will be full again. */
  readonly #fullAtMs = new LRUCache<string, number>({ max: maxKeys });

  constructor(readonly perSecond: number) {}

  /** Zero where the key may send now. */
  waitSeconds(key: string, nowMs: number): number {
    const overdrawnMs = (this.#fullAtMs.get(key) ?? nowMs) - nowMs - burstSeconds * 1000;
    return Math.max(0, Math.ceil(overdrawnMs / 1000));
  }

  spend(key: string, amount: number, nowMs: number): void {
    const fromMs = Math.max(nowMs, this.#fullAtMs.get(key) ?? nowMs);
    this.#fullAtMs.set(key, fromMs + (amount * 1000) / this.perSecond);
  }
}
