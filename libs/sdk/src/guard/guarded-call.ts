import { createHash, randomUUID } from 'node:crypto';
import type { Action } from '@andon/schemas/decisions';
import type { ReviewEdit } from '@andon/schemas/reviews';
import type { Span } from '@andon/schemas/traces';
import type { Boundary } from '@andon/schemas/vocabulary';
import { readContent } from '@andon/trace-formats/text';
import type { CallOptions, Report, ToolCall } from '../calls.js';
import type { Core } from '../core.js';
import { AndonError, messageOf } from '../errors.js';
import { toText } from '../json.js';
import { checkChoice } from '../options.js';
import { callSafely } from '../reporting.js';
import type { TraceEnd } from '../traces/parts.js';
import type { Trace } from '../traces/trace.js';
import { type Attempt, type Called, callModel, type Invoke } from './call-model.js';
import { describeFailure } from './failure.js';
import type { Outcome } from './outcome.js';

export interface Call {
  /** The span's name. */
  name: string;
  model: string | undefined;
  input: string;
  options: CallOptions;
  signal: AbortSignal | undefined;
}

/** The reply is replaced by this text, for good or until a deferred review is decided. */
interface Stop {
  text: string;
  reviewId?: string;
}

const digestOf = (input: string): string => createHash('sha256').update(`input:${input}`).digest('hex');

/** Uses up an approval, which the server ties to the input that the reviewer saw. Gives its trace's id. */
async function redeem(core: Core, reviewId: string, { input, signal }: Call): Promise<string> {
  const claim_id = randomUUID();
  await core.reviews.claim(reviewId, { claim_id, digest: digestOf(input), lease_ms: 60_000 }, signal);
  return (await core.reviews.recordResult(reviewId, { claim_id })).trace_id;
}

/** One application call, from its input to the reply that the application may have. */
export class GuardedCall {
  private stop: Stop | undefined;
  private model: string | null = null;
  private readonly statuses = new Map<string, string>();

  private constructor(
    readonly trace: Trace,
    readonly span: Span,
    private readonly call: Call,
  ) {}

  /** Takes the call past the input boundary. */
  static async begin(core: Core, call: Call): Promise<GuardedCall> {
    const { name, model, input, options, signal } = call;
    const { approvedReview, context, onEscalate } = options;
    checkChoice('onEscalate', onEscalate, ['wait', 'defer']);
    const traceId = approvedReview ? await redeem(core, approvedReview, call) : options.traceId;
    const trace = await core.traceWith({ ...options, traceId }, signal);
    const span = trace.startSpan({
      type: 'llm',
      name,
      model: model || null,
      input,
      context: readContent(context),
    });
    const guarded = new GuardedCall(trace, span, call);
    if (trace.refusal !== null) guarded.stop = { text: trace.refusal };
    if (guarded.stop || approvedReview) trace.markDecided(span, 'input');
    else
      await guarded.orFail(async () =>
        guarded.passes(span, 'input', await trace.judge(span, 'input', { signal })),
      );
    return guarded;
  }

  /** Whether no part of the reply may be shown before all of it is judged. */
  get holdsOutput(): boolean {
    return this.stop !== undefined || this.trace.enforces(this.span, 'output');
  }

  /** Calls the model, unless the input was stopped, and takes its reply past the other boundaries. */
  complete<Value>(invoke: Invoke<Value>, made?: Attempt<Value>): Promise<Outcome<Value>> {
    return this.orFail(async () => {
      if (!this.stop)
        return this.settle(await callModel(this.trace, this.span, invoke, this.call.signal, made));
      this.trace.endSpan(this.span);
      return this.withheld<Value>(undefined);
    });
  }

  private async settle<Value>({ span, attempt, action }: Called<Value>): Promise<Outcome<Value>> {
    this.model = span.model;
    const value = 'error' in attempt ? undefined : attempt.value;
    const reply = 'error' in attempt ? undefined : attempt.reply;
    const edit = await this.passes(span, 'output', action, reply?.text);
    if (!edit) return this.withheld(value);
    if ('error' in attempt && edit.output === undefined) throw attempt.error;

    const edits = { text: edit.output, arguments: new Map<number, unknown>() };
    for (const [position, toolCall] of (reply?.toolCalls ?? []).entries()) {
      const changed = await this.passesToolCall(span, toolCall);
      if (!changed) return this.withheld(value);
      if ('arguments' in changed) edits.arguments.set(position, changed.arguments);
    }
    const isEdited = edits.text !== undefined || edits.arguments.size > 0;
    const hasFailed = reply?.failure !== undefined && !isEdited;
    const report = this.finish(hasFailed ? 'failed' : 'released', { output: edits.text ?? span.output });
    return isEdited
      ? { kind: 'edited', value, edits, report }
      : { kind: 'released', value: value as Value, report };
  }

  private async passesToolCall({ id, model, context }: Span, toolCall: ToolCall): Promise<ReviewEdit | null> {
    const { trace, call } = this;
    // Arguments that are JSON text still are parsed by the engine.
    const input = toText(toolCall.arguments);
    const span = trace.startSpan({
      type: 'tool',
      name: toolCall.name,
      parent_span_id: id,
      model,
      context,
      input,
    });
    return this.passes(span, 'operation', await trace.judge(span, 'operation', { signal: call.signal }));
  }

  /**
   * Performs a block or an escalation. Gives the reviewer's changes, or null where the call is stopped.
   * `output` is as the model wrote it, since `collect` hands it to the application.
   */
  private async passes(
    span: Span,
    boundary: Boundary,
    action: Action | null,
    output?: string,
  ): Promise<ReviewEdit | null> {
    if (!action) return {};
    const edit = action.type === 'escalate' ? await this.escalate(span, boundary, action, output) : null;
    if (!edit) this.stop ??= { text: String(action.metadata.text) };
    return edit;
  }

  private async escalate(
    span: Span,
    boundary: Boundary,
    action: Action,
    output?: string,
  ): Promise<ReviewEdit | null> {
    const { trace } = this;
    const { input, options, signal } = this.call;
    try {
      const digest = boundary === 'input' ? digestOf(input) : null;
      const opened = await trace.openReview(span, boundary, action, { input, output, digest, signal });
      if (options.onEscalate === 'defer') {
        this.stop = { text: opened.text, reviewId: opened.id };
        return null;
      }
      // The reviewer wants to see the trace while it is held.
      trace.send();
      const { status, edit } = await trace.core.reviews.outcome(opened, signal);
      this.statuses.set(action.id, status);
      return status === 'approved' ? (edit ?? {}) : null;
    } catch (cause) {
      signal?.throwIfAborted();
      this.statuses.set(action.id, 'expired');
      const message = `A reply was withheld because its review failed. ${messageOf(cause)}`;
      trace.core.report(new AndonError('review_failed', message, { cause }));
      return null;
    }
  }

  private withheld<Value>(value: Value | undefined): Outcome<Value> {
    const { text, reviewId } = this.stop as Stop;
    return {
      kind: 'withheld',
      value,
      text,
      report: this.finish(reviewId ? 'pending' : 'withheld', reviewId ? {} : { output: text }),
    };
  }

  private async orFail<Value>(work: () => Promise<Value>): Promise<Value> {
    try {
      return await work();
    } catch (error) {
      this.finish('failed', describeFailure(error));
      throw error;
    }
  }

  private finish(outcome: Report['outcome'], end: TraceEnd): Report {
    const { trace, model } = this;
    trace.send(end);
    const actions = trace.fired.map(({ action, boundary, values }) => ({
      id: action.id,
      type: action.type,
      boundary,
      policyId: action.policy_id,
      policyName: action.policy_name,
      status: this.statuses.get(action.id) ?? action.status,
      values: { ...values },
      metadata: { ...action.metadata },
    }));
    const reviewId = this.stop?.reviewId;
    const report = { traceId: trace.id, outcome, model, actions, ...(reviewId && { reviewId }) };
    callSafely(
      () => this.call.options.onReport?.(report),
      (cause) =>
        trace.core.report(
          new AndonError('callback_failed', `onReport threw: ${messageOf(cause)}`, { cause }),
        ),
    );
    return report;
  }
}
