import { setMaxListeners } from 'node:events';
import { AndonError, messageOf } from './errors.js';

const maxWaiting = 256;

/** Work that no caller waits for. It never throws into the host, and a flush can await it. */
export class Background {
  dropped = 0;
  private readonly unfinished = new Set<Promise<unknown>>();
  private readonly waiting: (() => void)[] = [];
  private readonly stopping = new AbortController();
  private running = 0;

  constructor(
    private readonly concurrency: number,
    private readonly report: (error: AndonError) => void,
  ) {
    setMaxListeners(0, this.stopping.signal);
  }

  /** Aborted when the client closes. */
  get signal(): AbortSignal {
    return this.stopping.signal;
  }

  stop(): void {
    this.stopping.abort();
  }

  get isIdle(): boolean {
    return this.unfinished.size === 0;
  }

  /** Gives undefined where the work failed. */
  track<Value>(work: Promise<Value>): Promise<Value | undefined> {
    const tracked = work
      .catch((cause) => {
        if (this.signal.aborted) return undefined;
        const isOurs = cause instanceof AndonError;
        this.report(isOurs ? cause : new AndonError('background_failed', messageOf(cause), { cause }));
        return undefined;
      })
      .finally(() => this.unfinished.delete(tracked));
    this.unfinished.add(tracked);
    return tracked;
  }

  /** Runs slow work when a slot is free. Rejects if too much is waiting already. */
  async limited<Value>(work: () => Promise<Value>): Promise<Value> {
    if (this.running < this.concurrency) {
      this.running++;
    } else if (this.waiting.length < maxWaiting) {
      await new Promise<void>((resolve) => this.waiting.push(resolve));
    } else {
      this.dropped++;
      throw new AndonError('shadow_dropped', `The shadow queue is full: ${this.dropped} dropped so far.`);
    }
    try {
      this.signal.throwIfAborted();
      return await work();
    } finally {
      const next = this.waiting.shift();
      if (next) next();
      else this.running--;
    }
  }

  /** Includes the work that the present work leads to. Under steady traffic that never ends, hence `isWanted`. */
  async finished(isWanted: () => boolean): Promise<void> {
    while (!this.isIdle && isWanted()) await Promise.all(this.unfinished);
  }
}
