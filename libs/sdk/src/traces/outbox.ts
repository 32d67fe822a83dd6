import type { Backend } from '../backend.js';
import { AndonError, messageOf } from '../errors.js';

const batchBytes = 1024 * 1024;
const gatherMs = 250;
const maxBackoffMs = 10_000;

/** The gateway will never take these bytes, however often they are sent. */
const isUnacceptable = (error: unknown): boolean =>
  error instanceof AndonError && [400, 413, 422].includes(error.status ?? 0);

interface Item {
  json: string;
  bytes: number;
}

const bytesOf = (items: Item[]): number => items.reduce((sum, { bytes }) => sum + bytes, 0);

/** Sends traces in order and in batches. When it is full, the oldest make room. */
export class Outbox {
  dropped = 0;
  private queue: Item[] = [];
  private bytes = 0;
  private inFlight = 0;
  /** Counts all that were ever added, so that a flush knows when its own have left. */
  private added = 0;
  private failures = 0;
  private timer: NodeJS.Timeout | undefined;
  private sending: Promise<boolean> | undefined;
  private unreported = { count: 0, why: '' };
  private isClosed = false;

  constructor(
    private readonly send: Backend['sendTraces'],
    private readonly maxBytes: number,
    private readonly report: (error: AndonError) => void,
  ) {}

  get size(): number {
    return this.queue.length + this.inFlight;
  }

  add(json: string): void {
    const bytes = Buffer.byteLength(json);
    if (this.isClosed || bytes > this.maxBytes) {
      this.drop(1, this.isClosed ? 'the client is closed' : 'it is larger than the buffer');
      return;
    }
    this.added++;
    this.queue.push({ json, bytes });
    this.bytes += bytes;
    this.trim();
    if (this.bytes >= Math.min(batchBytes, this.maxBytes / 2) && this.failures === 0) void this.sendNext();
    else this.schedule();
  }

  drop(count: number, why: string): void {
    if (count === 0) return;
    this.dropped += count;
    this.unreported = { count: this.unreported.count + count, why };
    if (this.isClosed) this.reportDrops();
    else this.schedule();
  }

  /** Sends what it holds now. False if the gateway failed to take it. */
  async flush(): Promise<boolean> {
    const wanted = this.added;
    this.reportDrops();
    while (this.size > 0 && this.added - this.size < wanted) if (!(await this.sendNext())) return false;
    return true;
  }

  close(): void {
    this.isClosed = true;
    clearTimeout(this.timer);
    this.drop(this.size, 'the gateway had not taken them when the client closed');
    this.queue = [];
    this.bytes = this.inFlight = 0;
    this.reportDrops();
  }

  private trim(): void {
    while (this.bytes > this.maxBytes) {
      this.bytes -= (this.queue.shift() as Item).bytes;
      this.drop(1, 'the buffer is full');
    }
  }

  private schedule(): void {
    if (this.timer || this.isClosed) return;
    const waitMs = Math.min(gatherMs * 2 ** this.failures, maxBackoffMs);
    this.timer = setTimeout(() => {
      this.timer = undefined;
      this.reportDrops();
      if (this.queue.length > 0) void this.sendNext();
    }, waitMs).unref();
  }

  private sendNext(): Promise<boolean> {
    this.sending ??= this.sendBatch().finally(() => {
      this.sending = undefined;
      if (this.bytes >= batchBytes && this.failures === 0) void this.sendNext();
      else if (this.queue.length > 0) this.schedule();
    });
    return this.sending;
  }

  private async sendBatch(): Promise<boolean> {
    let total = 0;
    const end = this.queue.findIndex(({ bytes }, index) => {
      total += bytes;
      return index > 0 && total > batchBytes;
    });
    const batch = this.queue.splice(0, end < 0 ? this.queue.length : end);
    this.bytes -= bytesOf(batch);
    this.inFlight = batch.length;
    try {
      await this.deliver(batch);
      this.failures = 0;
      return true;
    } catch (cause) {
      if (this.isClosed) return false;
      this.failures++;
      // The pipeline drops repeats, so a batch that may have arrived is safe to send again.
      this.queue = [...batch, ...this.queue];
      this.bytes += bytesOf(batch);
      this.trim();
      this.report(
        new AndonError('traces_delayed', `Traces are kept for later. ${messageOf(cause)}`, { cause }),
      );
      return false;
    } finally {
      this.inFlight = 0;
    }
  }

  /** Halves a batch that is refused as a whole, so that one bad trace costs no other. */
  private async deliver(batch: Item[]): Promise<void> {
    try {
      const refusals = await this.send(batch.map(({ json }) => json));
      this.drop(refusals.length, `the gateway refused them: ${refusals[0]}`);
    } catch (error) {
      if (!isUnacceptable(error)) throw error;
      if (batch.length === 1) return this.drop(1, messageOf(error));
      await this.deliver(batch.slice(0, batch.length >> 1));
      await this.deliver(batch.slice(batch.length >> 1));
    }
  }

  reportDrops(): void {
    const { count, why } = this.unreported;
    if (count === 0) return;
    this.unreported = { count: 0, why: '' };
    const message = `Traces dropped: ${count} (${this.dropped} in all). Cause: ${why}`;
    this.report(new AndonError('traces_dropped', message, { details: { count, total: this.dropped } }));
  }
}
