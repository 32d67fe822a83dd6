import { createHash, randomUUID } from 'node:crypto';
import { type Evaluation, type EvaluatorInput, judgedText, scoreVersion } from '@andon/evaluators';
import type { GuardedClient } from '@andon/outbound-http';
import type { Score } from '@andon/schemas/traces';
import type { Env, Logger } from '@andon/service';
import type { LRUCache } from 'lru-cache';
import { CallGuard, type Waiting } from './call-guard.js';
import { endpointOf } from './endpoint.js';
import { JudgeError, timedOut } from './failure.js';
import { keyOf, type RemoteConfig } from './keys.js';
import { llmJudge } from './llm-judge.js';
import type { createMetrics } from './metrics.js';
import type { Protocol } from './protocol.js';
import { isSampled } from './sampling.js';
import { scoringService } from './scoring-service.js';
import type { JudgeSettings } from './settings.js';
import { postWithRetries } from './transport.js';

const maxReasonChars = 1000;

/** What the judges of one process share. */
export interface Surroundings {
  env: Env;
  log: Logger;
  settings: JudgeSettings;
  client: GuardedClient;
  cache: LRUCache<string, Evaluation>;
  metrics: ReturnType<typeof createMetrics>;
}

type JudgedSubject = EvaluatorInput & { trace_id: string };

/** One version of one remote evaluator. No method rejects: a failure is recorded in its score. */
export class Judge {
  /** Keeps its answers apart from those of other versions and workspaces in the shared cache. */
  private readonly id = randomUUID();
  private readonly protocol: Protocol;
  private readonly guard: CallGuard;

  constructor(
    private readonly workspaceId: string,
    private readonly config: RemoteConfig,
    private readonly around: Surroundings,
  ) {
    const { name, spec } = config;
    this.protocol = spec.type === 'http' ? scoringService(name) : llmJudge(spec);
    this.guard = new CallGuard(spec.max_concurrency, (openedBy) => {
      const which = { workspace_id: workspaceId, evaluator: name };
      if (openedBy)
        around.log.warn({ ...which, failure: openedBy }, 'Paused the calls to a failing evaluator');
      else around.log.info(which, 'Resumed the calls to an evaluator');
    });
  }

  /** For a response that is being held: the wait for a turn counts against the timeout. */
  scoreHeld(subject: JudgedSubject): Promise<Score> {
    return this.recorded(() => this.withinTimeout(subject, (waiting) => this.evaluate(subject, waiting)));
  }

  /** For the stream: the timeout starts with the call's turn. */
  scoreInTurn(subject: JudgedSubject, waiting: Waiting): Promise<Score> {
    return this.recorded(() => this.evaluate(subject, waiting));
  }

  /** Calls the endpoint whatever the sampling, the cache and the breaker would say. */
  test(input: EvaluatorInput): Promise<Score> {
    const call = (waiting: Waiting) => this.guard.inTurn(waiting, () => this.ask(input));
    return this.recorded(async () => this.nothingToAsk(input) ?? this.withinTimeout(input, call));
  }

  private async evaluate(subject: JudgedSubject, waiting: Waiting): Promise<Outcome> {
    const { name, spec } = this.config;
    const { cache } = this.around;
    if (!isSampled(name, subject.trace_id, spec.sample_rate))
      return skipped('The trace is not in the sample.');
    const nothing = this.nothingToAsk(subject);
    if (nothing) return nothing;

    const key = spec.cache_ttl_ms > 0 ? this.cacheKey(subject) : null;
    const cached = (): Outcome | undefined => {
      const evaluation = key && cache.get(key);
      return evaluation ? { ...evaluation, outcome: 'cached' } : undefined;
    };
    const call = () =>
      this.guard.call(key, async () => {
        const evaluation = await this.ask(subject);
        if (key) cache.set(key, evaluation, { ttl: spec.cache_ttl_ms });
        return evaluation;
      });
    // An earlier call may bring the answer while this one waits.
    return cached() ?? this.guard.inTurn(waiting, async () => cached() ?? call());
  }

  private nothingToAsk(input: EvaluatorInput): Outcome | undefined {
    const reason = judgedText(input) === null ? 'There is no text to judge.' : this.protocol.skip?.(input);
    return reason === undefined ? undefined : skipped(reason);
  }

  private cacheKey({ boundary, input, output, context }: EvaluatorInput): string {
    return createHash('sha256')
      .update(JSON.stringify([this.id, boundary, input, output, context]))
      .digest('base64');
  }

  private async ask(input: EvaluatorInput): Promise<Evaluation> {
    const { env, settings, client, metrics } = this.around;
    const { spec } = this.config;
    const key = keyOf(env, settings, this.workspaceId, this.config);
    const request = { url: endpointOf(spec), ...this.protocol.request(input, key) };
    const observe = metrics.callSeconds.startTimer({ type: spec.type });
    const { reason, ...evaluation } = this.protocol.read(
      await postWithRetries(client, request, spec.timeout_ms).finally(observe),
      input,
    );
    return { ...evaluation, reason: reason && storable(reason, key) };
  }

  /** A call that has begun goes on after its caller has given up, to fill the cache and inform the breaker. */
  private withinTimeout(
    { input, output, context }: EvaluatorInput,
    work: (waiting: Waiting) => Promise<Outcome>,
  ): Promise<Outcome> {
    const { timeout_ms } = this.config.spec;
    const heldChars = (input?.length ?? 0) + (output?.length ?? 0) + (context?.length ?? 0);
    const patience = new AbortController();
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => {
        patience.abort();
        reject(timedOut(timeout_ms));
      }, timeout_ms);
      work({ signal: patience.signal, heldChars })
        .then(resolve, reject)
        .finally(() => clearTimeout(timer));
    });
  }

  private async recorded(work: () => Promise<Outcome>): Promise<Score> {
    const { name, spec } = this.config;
    const { metrics, log } = this.around;
    const version = scoreVersion(this.config);
    try {
      const { score, findings, reason = null, outcome = 'scored' } = await work();
      metrics.scores.inc({ type: spec.type, outcome });
      return { name, value: score, version, reason, error: null, findings };
    } catch (err) {
      const known = err instanceof JudgeError;
      if (!known) log.error({ err, evaluator: name }, 'A remote evaluator failed unexpectedly');
      metrics.scores.inc({ type: spec.type, outcome: known ? err.code : 'internal' });
      const error = known ? err.message : 'internal: the server’s log has the cause';
      return { name, value: null, version, reason: null, error, findings: [] };
    }
  }
}

type Outcome = Evaluation & { outcome?: 'cached' | 'skipped' };

const skipped = (reason: string): Outcome => ({ score: null, findings: [], reason, outcome: 'skipped' });

/** Short keys are placeholders for local servers, and would match ordinary words. */
function storable(reason: string, key = ''): string {
  const shown = (key.length >= 8 ? reason.replaceAll(key, '[key]') : reason).slice(0, maxReasonChars);
  // A copy, since a slice would keep the whole answer alive in the cache.
  return Buffer.from(shown).toString();
}
