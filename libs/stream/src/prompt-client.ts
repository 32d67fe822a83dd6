import type { StreamContext } from './context.js';
import { StreamError } from './contract.js';
import type { Client } from './kafka/client.js';
import { messageOf, type Scope, scope, unlessAborted } from './waiting.js';

const deadlineMs = 3000;

/** For callers who cannot wait. At a deadline the client is closed, so that nothing goes on behind their back. */
export class PromptClient {
  #current: (Scope & { client: Client }) | undefined;

  constructor(
    private readonly context: StreamContext,
    private readonly signal: AbortSignal,
  ) {}

  async run<Result>(work: (client: Client) => Promise<Result>, extraMs = 0): Promise<Result> {
    if (!this.#current || this.#current.signal.aborted) {
      const lifetime = scope(this.signal);
      this.#current = { ...lifetime, client: this.context.client(lifetime.signal) };
    }
    const { client, end, signal } = this.#current;
    client.lastError = undefined;
    // The immediate lets an answer that came while this process was busy be read first.
    let expiry: NodeJS.Immediate | undefined;
    const timer = setTimeout(() => {
      expiry = setImmediate(end);
    }, deadlineMs + extraMs);
    try {
      return await unlessAborted(signal, work(client));
    } catch (error) {
      this.signal.throwIfAborted();
      const cause = signal.aborted ? (client.lastError ?? new Error('no answer in time')) : error;
      throw new StreamError('unavailable', `The stream is unavailable: ${messageOf(cause)}`, { cause });
    } finally {
      clearTimeout(timer);
      clearImmediate(expiry);
    }
  }
}
