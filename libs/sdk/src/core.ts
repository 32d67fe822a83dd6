import { AsyncLocalStorage } from 'node:async_hooks';
import { type Depth, initialDepth, type Subject } from '@andon/engine';
import type { Score, TracePart } from '@andon/schemas/traces';
import type { AndonOptions, Status } from './api.js';
import type { Backend } from './backend.js';
import { Background } from './background.js';
import type { CallOptions } from './calls.js';
import { AndonError, messageOf } from './errors.js';
import { flushAtExit } from './exit.js';
import { checkOptions, mergeOptions } from './options.js';
import type { Progress } from './policies/judge.js';
import { PolicySource } from './policies/policy-source.js';
import { reporterOf } from './reporting.js';
import { Reviews } from './reviews/reviews.js';
import { Outbox } from './traces/outbox.js';
import { newHead, type TraceStart, toWire } from './traces/parts.js';
import { redactDeep } from './traces/redaction.js';
import { Trace } from './traces/trace.js';
import { atMost, type Patience } from './waiting.js';

const noPoliciesText = 'This response was withheld because its policies could not be loaded.';
const maxRememberedTraces = 10_000;
const exitFlushMs = 3000;

/** What a client's guards and agents share: its rules, its buffer and its way to the gateway. */
export class Core {
  readonly report: (error: AndonError) => void;
  readonly policies: PolicySource;
  readonly background: Background;
  readonly reviews: Reviews;
  private readonly outbox: Outbox;
  private readonly defaults: CallOptions;
  private readonly scopes = new AsyncLocalStorage<CallOptions>();
  private readonly progressByTrace = new Map<string, Progress>();
  private readonly forgetExit: () => void;

  constructor(
    private readonly backend: Backend,
    private readonly options: AndonOptions,
  ) {
    checkOptions(options);
    const { project, environment, metadata, onReport, maxBufferBytes = 16 * 1024 * 1024 } = options;
    this.defaults = { project, environment, metadata, onReport };
    this.report = reporterOf(options.onError);
    this.background = new Background(options.shadowConcurrency ?? 4, this.report);
    this.reviews = new Reviews(backend.reviews, options.redact);
    this.outbox = new Outbox(backend.sendTraces, maxBufferBytes, this.report);
    this.policies = new PolicySource(backend, this.report);
    this.forgetExit = flushAtExit(() => this.beforeExit());
  }

  scope<Result>(options: CallOptions, work: () => Result): Result {
    return this.scopes.run(mergeOptions(this.scopes.getStore() ?? {}, options), work);
  }

  /** The client's options, then a wrapper's, then the enclosing scopes', then the call's own. */
  optionsFor(ofWrapper: CallOptions, ofCall: CallOptions = {}): CallOptions {
    return [ofWrapper, this.scopes.getStore() ?? {}, ofCall].reduce(mergeOptions, this.defaults);
  }

  /** For an agent's turn. `depth` carries on from an earlier process. */
  startTrace({ signal, ...start }: TraceStart & { signal?: AbortSignal }, depth?: Depth): Promise<Trace> {
    return this.traceWith({ ...this.optionsFor({}, start), input: start.input }, signal, depth);
  }

  async traceWith(start: TraceStart, signal?: AbortSignal, depth?: Depth): Promise<Trace> {
    signal?.throwIfAborted();
    const head = newHead(start);
    if (!this.policies.rules) await this.policies.firstAnswer(this.options.startupTimeoutMs ?? 3000, signal);
    const { rules } = this.policies;
    head.project = rules?.project ?? head.project;
    const progress =
      start.traceId && !depth ? this.progressOf(start.traceId) : { depth: depth ?? initialDepth };
    return new Trace(
      this,
      head,
      progress,
      !rules && this.options.withoutPolicies === 'block' ? noPoliciesText : null,
    );
  }

  async scoreRemotely(names: string[], subject: Subject, patience: Patience): Promise<Score[]> {
    const { boundary, trace_id, input, output, context } = subject;
    const { redact } = this.options;
    try {
      const texts = redact ? redactDeep({ input, output, context }, redact) : { input, output, context };
      return await this.backend.score({ names, boundary, trace_id, ...texts }, patience);
    } catch (cause) {
      const message = `${names.join(', ')} could not be scored. ${messageOf(cause)}`;
      if (!patience.signal?.aborted) this.report(new AndonError('scoring_failed', message, { cause }));
      throw cause;
    }
  }

  enqueue(part: TracePart): void {
    try {
      this.outbox.add(toWire(part, this.options.redact));
    } catch (error) {
      this.outbox.drop(1, `redaction failed: ${messageOf(error)}`);
    }
  }

  status(): Status {
    const { rules, feed } = this.policies;
    return {
      connection: feed.connection(),
      policies: rules?.count ?? null,
      killSwitches: rules?.killSwitches.map((scope) => ({ ...scope })) ?? [],
      tracesBuffered: this.outbox.size,
      tracesDropped: this.outbox.dropped,
      shadowDropped: this.background.dropped,
    };
  }

  async flush(timeoutMs: number, signal?: AbortSignal): Promise<boolean> {
    let isWanted = true;
    let isDone = false;
    const flushing = async () => {
      // What is ready goes first, in case a slow shadow call uses up the time.
      const [sent] = await Promise.all([this.outbox.flush(), this.background.finished(() => isWanted)]);
      isDone = sent && (await this.outbox.flush());
    };
    await atMost(timeoutMs, flushing(), { signal }).finally(() => {
      isWanted = false;
    });
    return isDone;
  }

  async close(timeoutMs: number): Promise<void> {
    this.forgetExit();
    this.policies.feed.stop();
    await this.flush(timeoutMs);
    this.background.stop();
    this.outbox.close();
  }

  private async beforeExit(): Promise<void> {
    if (this.outbox.size === 0 && this.background.isIdle) return this.outbox.reportDrops();
    // Closing leaves nothing behind that would make the process come back here.
    if (!(await this.flush(exitFlushMs))) await this.close(0);
  }

  private progressOf(traceId: string): Progress {
    const known = this.progressByTrace;
    const progress = known.get(traceId) ?? { depth: initialDepth };
    known.delete(traceId);
    known.set(traceId, progress);
    if (known.size > maxRememberedTraces) known.delete(known.keys().next().value as string);
    return progress;
  }
}
