import type { Backend } from '../backend.js';
import { AndonError } from '../errors.js';
import { atMost } from '../waiting.js';
import { type Rules, updated } from './rules.js';

const isRefusal = (error: AndonError | undefined): boolean => error?.status === 401 || error?.status === 403;

/** The last good rules, which no outage takes away. */
export class PolicySource {
  rules: Rules | null = null;
  readonly feed: ReturnType<Backend['watchConfig']>;
  private failure: AndonError | undefined;
  private hasWaitedInVain = false;
  private readonly waiters = new Set<() => void>();

  constructor(backend: Backend, report: (error: AndonError) => void) {
    this.feed = backend.watchConfig({
      onConfig: (config) => {
        this.rules = updated(this.rules, config);
        this.failure = undefined;
        this.wake();
      },
      onFailure: (error) => {
        this.failure = error;
        const going = this.rules ? 'The last good ones stay in force.' : 'There have been none yet.';
        const message = `Policies could not be fetched. ${going} ${error.message}`;
        report(new AndonError('policies_unavailable', message, { status: error.status, cause: error }));
        this.wake();
      },
    });
  }

  /** Only the first calls wait. Once the gateway is known to be down, no call is slowed by it. */
  async firstAnswer(timeoutMs: number, signal?: AbortSignal): Promise<void> {
    if (this.hasWaitedInVain) return;
    await this.until(() => this.rules !== null || this.failure !== undefined, timeoutMs, signal);
    this.hasWaitedInVain = true;
  }

  async ready(timeoutMs: number, signal?: AbortSignal): Promise<void> {
    await this.until(() => this.rules !== null || isRefusal(this.failure), timeoutMs, signal);
    if (this.rules) return;
    throw this.failure ?? new AndonError('unreachable', `No policies arrived within ${timeoutMs} ms.`);
  }

  private wake(): void {
    for (const check of this.waiters) check();
  }

  private async until(holds: () => boolean, timeoutMs: number, signal?: AbortSignal): Promise<void> {
    if (holds()) return;
    let check = () => {};
    const held = new Promise<void>((resolve) => {
      check = () => holds() && resolve();
    });
    this.waiters.add(check);
    await atMost(timeoutMs, held, { signal }).finally(() => this.waiters.delete(check));
  }
}
