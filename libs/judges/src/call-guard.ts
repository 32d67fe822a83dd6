import type { Evaluation } from '@andon/evaluators';
import {
  BrokenCircuitError,
  type BulkheadPolicy,
  bulkhead,
  CircuitState,
  ConsecutiveBreaker,
  circuitBreaker,
  handleWhen,
} from 'cockatiel';
import { JudgeError } from './failure.js';

const failuresToOpen = 5;
const openForMs = 10_000;
/** What the calls that wait for one evaluator may hold in memory. The least weight makes it 10,000 calls. */
const maxWaitingChars = 32_000_000;
const leastChars = maxWaitingChars / 10_000;

export interface Waiting {
  /** Once aborted, a call that has not had its turn is dropped. */
  signal: AbortSignal;
  /** How much text the caller holds until the call is over. */
  heldChars: number;
}

/** One evaluator's bound on concurrent calls, its queue and its circuit breaker. */
export class CallGuard {
  private readonly slots: BulkheadPolicy;
  private readonly breaker = circuitBreaker(
    handleWhen((error) => error instanceof JudgeError && error.tripsBreaker),
    { halfOpenAfter: openForMs, breaker: new ConsecutiveBreaker(failuresToOpen) },
  );
  private readonly running = new Map<string, Promise<Evaluation>>();
  private waitingChars = 0;
  private lastCode = '';

  constructor(maxConcurrency: number, onCircuit: (openedBy: string | null) => void) {
    this.slots = bulkhead(maxConcurrency, Number.POSITIVE_INFINITY);
    this.breaker.onFailure(({ reason, handled }) => {
      if (handled && 'error' in reason) this.lastCode = (reason.error as JudgeError).code;
    });
    this.breaker.onStateChange((state) => {
      if (state !== CircuitState.HalfOpen) onCircuit(state === CircuitState.Open ? this.lastCode : null);
    });
  }

  /** Runs `turn` once fewer than the most allowed are running. */
  async inTurn<Result>({ signal, heldChars }: Waiting, turn: () => Promise<Result>): Promise<Result> {
    if (this.waitingChars >= maxWaitingChars) {
      throw new JudgeError('overloaded', 'too many calls are waiting for this evaluator');
    }
    const weight = Math.max(heldChars, leastChars);
    this.waitingChars += weight;
    // The bulkhead is not given the signal: after dropping an aborted call it would not start the next.
    return this.slots.execute(() => {
      this.waitingChars -= weight;
      if (signal.aborted) throw new JudgeError('overloaded', 'the call did not get its turn in time');
      return turn();
    });
  }

  /** Makes the call unless the circuit is open. Calls under way with the same key share one answer. */
  call(key: string | null, ask: () => Promise<Evaluation>): Promise<Evaluation> {
    if (key === null) return this.throughBreaker(ask);
    const answer = this.running.get(key) ?? this.throughBreaker(ask).finally(() => this.running.delete(key));
    this.running.set(key, answer);
    return answer;
  }

  private async throughBreaker(ask: () => Promise<Evaluation>): Promise<Evaluation> {
    try {
      return await this.breaker.execute(ask);
    } catch (error) {
      if (!(error instanceof BrokenCircuitError)) throw error;
      throw new JudgeError('circuit_open', `calls are paused after repeated failures (${this.lastCode})`);
    }
  }
}
