import { AgentError } from '../errors.js';

export const abortedBy = (signal: AbortSignal): AgentError =>
  new AgentError('aborted', 'The turn was aborted.', {}, { cause: signal.reason });

/** The clock of one stretch of a turn, from its start or a resumption to its end or its next hibernation. */
export class Deadline {
  private readonly controller = new AbortController();
  private readonly startMs = performance.now();
  private readonly timer: ReturnType<typeof setTimeout>;
  private readonly waiting = new Set<() => void>();
  readonly signal = this.controller.signal;

  constructor(
    private readonly timeoutMs: number,
    private readonly spentMs: number,
    private readonly callerSignal?: AbortSignal,
  ) {
    // The timer keeps the process alive, so that work which never settles still ends in an error.
    this.timer = setTimeout(this.timeOut, this.remainingMs);
    callerSignal?.addEventListener('abort', this.giveUp);
    if (callerSignal?.aborted) this.giveUp();
  }

  get elapsedMs(): number {
    return this.spentMs + Math.round(performance.now() - this.startMs);
  }

  get remainingMs(): number {
    return Math.max(0, this.timeoutMs - this.elapsedMs);
  }

  /** Reads the clock too, since work that blocks the event loop holds the timer back. */
  throwIfOver(): void {
    if (this.remainingMs === 0) this.timeOut();
    this.signal.throwIfAborted();
  }

  /** Starts `work` only if there is time, and stops waiting for it when there is none, whether or not it heeds the signal. */
  async within<Result>(work: () => Result | Promise<Result>): Promise<Result> {
    this.throwIfOver();
    return new Promise((resolve, reject) => {
      const stop = () => reject(this.signal.reason);
      this.waiting.add(stop);
      (async () => work())()
        .then(resolve, reject)
        .finally(() => this.waiting.delete(stop));
    });
  }

  end(): void {
    clearTimeout(this.timer);
    this.callerSignal?.removeEventListener('abort', this.giveUp);
  }

  private abort(error: AgentError): void {
    this.controller.abort(error);
    for (const stop of this.waiting) stop();
  }

  private readonly timeOut = () =>
    this.abort(new AgentError('timeout', `The turn took more than its ${this.timeoutMs} ms.`));

  private readonly giveUp = () => this.callerSignal && this.abort(abortedBy(this.callerSignal));
}
