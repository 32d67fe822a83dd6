import { anyEnforcing, anyInScope, type Depth, type Subject, subjectOf } from '@andon/engine';
import type { Action } from '@andon/schemas/decisions';
import type { Operation } from '@andon/schemas/reviews';
import type { Span, TracePart } from '@andon/schemas/traces';
import { type Boundary, boundaries } from '@andon/schemas/vocabulary';
import type { FiredAction } from '../calls.js';
import type { Core } from '../core.js';
import { Judge, type Judgement, type Progress } from '../policies/judge.js';
import { blockingOnly, type Rules } from '../policies/rules.js';
import type { Review } from '../reviews/desk.js';
import { openingOf, type Proposal } from '../reviews/opening.js';
import { newSpan, nowMs, type SpanStart, type TraceEnd } from './parts.js';

interface Judging {
  operation?: Operation;
  signal?: AbortSignal;
  /** Called in the background with the actions of shadow policies. */
  onShadow?: (actions: Action[]) => void;
}

/** Judges and records the spans of one call or agent turn. Only enforcing policies are decided while it waits. */
export class Trace {
  /** The enforced actions so far. */
  readonly fired: (Pick<FiredAction, 'boundary' | 'values'> & { action: Action })[] = [];
  private readonly unsent = new Set<Span>();
  private readonly evidence: Span[] = [];
  private pinned: { rules: Rules | null } | undefined;
  private backlog: Promise<unknown> | undefined;

  constructor(
    readonly core: Core,
    private readonly head: TracePart,
    private readonly progress: Progress,
    /** The text to answer with, where there are no policies yet and the application chose to block. */
    readonly refusal: string | null,
  ) {}

  get id(): string {
    return this.head.trace_id;
  }

  get project(): string | null {
    return this.head.project;
  }

  get environment(): string | null {
    return this.head.environment;
  }

  get depth(): Depth {
    return this.progress.depth;
  }

  startSpan(start: SpanStart): Span {
    const span = newSpan(start);
    this.unsent.add(span);
    return span;
  }

  endSpan(span: Span, result: Partial<Span> = {}): void {
    const endMs = nowMs();
    Object.assign(span, { end_ms: endMs, latency_ms: Math.max(0, endMs - (span.start_ms ?? endMs)) }, result);
    this.unsent.add(span);
  }

  /** Whether a policy could replace what crosses this boundary. */
  enforces(span: Span, boundary: Boundary): boolean {
    const rules = this.rules();
    const subject = subjectOf(this.head, span, boundary);
    return rules !== null && anyEnforcing(rules.enforcing, subject, rules.killSwitches);
  }

  /** For a stream that is let through: a policy that arrives after the tokens left must not claim to stop them. */
  keepPresentRules(): void {
    this.pinned = { rules: this.core.policies.rules };
  }

  /** Gives the enforced action, and performs nothing. Without any rules, the span is left to the server. */
  async judge(
    span: Span,
    boundary: Boundary,
    { operation, signal, onShadow }: Judging = {},
  ): Promise<Action | null> {
    const present = this.rules();
    if (!present) return null;
    const rules = span.type === 'edit' ? blockingOnly(present, boundary) : present;
    const subject = subjectOf(this.head, span, boundary);
    if (operation) subject.operation = operation;
    this.unsent.add(span);

    const judge = new Judge(this.core, rules, subject, this.progress);
    const held = await judge.enforce(signal).catch((reason) => {
      this.markDecided(span, boundary);
      throw reason;
    });
    const action = held?.actions[0] ?? null;
    if (action) {
      const values = held?.evaluations.find(({ outcome }) => outcome === 'fired')?.values ?? {};
      this.fired.push({ action, boundary, values });
    }

    if (!anyInScope(held ? rules.observing : rules.all, subject)) {
      if (held) this.record(span, subject, held);
      else this.markDecided(span, boundary);
      return action;
    }
    void this.later(async () => {
      const whole = await judge.observe(rules.all, held);
      this.record(span, subject, whole);
      onShadow?.(whole.actions.filter(({ mode }) => mode === 'shadow'));
    });
    return action;
  }

  /** Judges and sends the answer to a shadow call, which no other policy may act on. Gives the next shadow actions. */
  async judgeShadow(span: Span): Promise<Action[]> {
    const rules = this.rules() as Rules;
    const subject = subjectOf(this.head, span, 'output');
    // It travels alone: the call's own spans may be in the middle of being judged.
    this.unsent.delete(span);
    const actions = await this.later(async () => {
      const judgement = await new Judge(this.core, rules, subject, this.progress).observe(rules.shadow, null);
      this.record(span, subject, judgement);
      this.enqueue([span]);
      return judgement.actions;
    });
    return actions ?? [];
  }

  /** Keeps the server from deciding a span that there was nothing to decide about. */
  markDecided(span: Span, boundary: Boundary): void {
    const attempt = this.depth.enforce.cascade;
    const nothing = { scores: [], evaluations: [], actions: [], deferred: [] };
    span.decisions.push({ boundary, decided_by: 'sdk', attempt, ...nothing });
  }

  /** Opens the review that an enforced escalation asks for. */
  async openReview(span: Span, boundary: Boundary, action: Action, proposal: Proposal = {}): Promise<Review> {
    const subject = subjectOf(this.head, span, boundary);
    try {
      return await this.core.reviews.open(openingOf(subject, action, proposal), proposal.signal);
    } catch (error) {
      // Otherwise the trace would show a review that waits for ever.
      action.status = 'expired';
      throw error;
    }
  }

  /** Queues the spans that are new or changed, once their background decisions are made. */
  send(end?: TraceEnd): void {
    const spans = [...this.unsent];
    this.unsent.clear();
    if (spans.length === 0 && !end) return;
    const ending = end && { ...end, end_ms: nowMs() };
    void this.later(() => this.enqueue(spans, ending));
  }

  private enqueue(spans: Span[], ending?: Partial<TracePart>): void {
    this.core.enqueue({ ...this.head, ...ending, spans: [...spans, ...this.evidence.splice(0)] });
  }

  private rules(): Rules | null {
    const { rules } = this.core.policies;
    if (!this.pinned) return rules;
    const kept = this.pinned.rules;
    return kept && { ...kept, killSwitches: [...kept.killSwitches, ...(rules?.killSwitches ?? [])] };
  }

  private record(span: Span, { boundary, input, output }: Subject, judgement: Judgement): void {
    span.decisions.push({ boundary, decided_by: 'sdk', ...judgement, deferred: [] });
    // One that was made in the background may come after a later boundary's.
    span.decisions.sort((a, b) => boundaries.indexOf(a.boundary) - boundaries.indexOf(b.boundary));
    for (const { type, id, mode, policy_name } of judgement.actions) {
      if (type !== 'block') continue;
      const metadata = { action_id: id, policy_name, mode, boundary };
      const facts = { parent_span_id: span.id, input, output, metadata, end_ms: nowMs() };
      this.evidence.push(newSpan({ type: 'evidence', name: 'evidence', start_ms: facts.end_ms, ...facts }));
    }
  }

  /** In order, and after the reply has been handed over. */
  private later<Value>(work: () => Value | Promise<Value>): Promise<Value | undefined> {
    const turn = this.backlog ?? new Promise((resolve) => setImmediate(resolve));
    const done = this.core.background.track(turn.then(work)).finally(() => {
      if (this.backlog === done) this.backlog = undefined;
    });
    this.backlog = done;
    return done;
  }
}
