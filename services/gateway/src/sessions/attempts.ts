import { LRUCache } from 'lru-cache';
import { HttpError } from '../http/errors.js';

const windowMs = 15 * 60_000;
/** One client runs out long before the account does, so it cannot lock the account's holder out elsewhere. */
const limits = { pair: 10, client: 100, account: 100 };

/** Counts failed guesses at a password or a link. */
export class Attempts {
  private readonly windows = new LRUCache<string, { count: number; endMs: number }>({ max: 50_000 });

  constructor(private readonly clock: () => number = Date.now) {}

  /**
   * Runs a guess, which fails by giving nothing. It counts from its start, so that guesses sent together get no
   * further than guesses sent in turn.
   */
  async guess<Found>(
    client: string,
    account: string | undefined,
    work: () => Promise<Found | undefined>,
  ): Promise<Found | undefined> {
    const nowMs = this.clock();
    const allowances = new Map([[`client ${client}`, limits.client]]);
    if (account !== undefined)
      allowances.set(`account ${account}`, limits.account).set(`pair ${client} ${account}`, limits.pair);
    const windows = [...allowances].map(([key, limit]) => {
      const known = this.windows.get(key);
      return {
        key,
        limit,
        window: known && known.endMs > nowMs ? known : { count: 0, endMs: nowMs + windowMs },
      };
    });
    const waitMs = Math.max(
      ...windows.map(({ limit, window }) => (window.count < limit ? 0 : window.endMs - nowMs)),
    );
    if (waitMs > 0) {
      const message = `Too many failed attempts. Try again in ${Math.ceil(waitMs / 60_000)} min.`;
      throw new HttpError(429, 'too_many_attempts', message, undefined, Math.ceil(waitMs / 1000));
    }
    for (const { key, window } of windows) {
      window.count += 1;
      this.windows.set(key, window);
    }
    let failed = false;
    try {
      const found = await work();
      failed = found === undefined;
      return found;
    } finally {
      if (!failed) for (const { window } of windows) window.count -= 1;
    }
  }
}
