import type { Action } from '@andon/schemas/decisions';
import type { Span } from '@andon/schemas/traces';
import { readContent } from '@andon/trace-formats/text';
import type { Invocation } from '../calls.js';
import { newSpan, nowMs } from '../traces/parts.js';
import type { Trace } from '../traces/trace.js';
import { abortable, linkedTo, type Patience, sleep } from '../waiting.js';
import { describeFailure, retryAfterMs } from './failure.js';
import type { Reply } from './format.js';

export interface Answer<Value> {
  value: Value;
  reply: Reply;
}

/** `partial` is the text that a stream had delivered before it failed. */
export type Attempt<Value> = Answer<Value> | { error: unknown; partial?: string };
export type Invoke<Value> = (invocation: Invocation) => Promise<Answer<Value>>;

export interface Called<Value> {
  span: Span;
  attempt: Attempt<Value>;
  /** A block or an escalation, which is the caller's to perform. */
  action: Action | null;
}

const shadowTimeoutMs = 120_000;

const callsModel = (action: Action | null): action is Action =>
  action?.type === 'retry' || action?.type === 'fallback';

const finite = (value: unknown): number | null => (Number.isFinite(value) ? (value as number) : null);

function resultOf(attempt: Attempt<unknown>): Partial<Span> {
  if ('error' in attempt) return { output: readContent(attempt.partial), ...describeFailure(attempt.error) };
  const { text, promptTokens, completionTokens, cost, scores = {}, failure } = attempt.reply;
  return {
    output: readContent(text),
    prompt_tokens: finite(promptTokens),
    completion_tokens: finite(completionTokens),
    cost: finite(cost),
    scores: Object.fromEntries(Object.entries(scores).filter(([, score]) => Number.isFinite(score))),
    ...(failure !== undefined && describeFailure(failure)),
  };
}

async function attemptOn<Value>(
  span: Span,
  invoke: Invoke<Value>,
  how: Omit<Invocation, 'model'>,
): Promise<Attempt<Value>> {
  try {
    how.signal?.throwIfAborted();
    return await abortable(invoke({ model: span.model ?? '', ...how }), how.signal);
  } catch (error) {
    return { error };
  }
}

/** Waits out a retry's backoff, and starts the span of the call that the action asks for. */
async function nextSpan(last: Called<unknown>, action: Action, patience: Patience): Promise<Span> {
  const { span, attempt } = last;
  const { type, id, mode, policy_name, metadata } = action;
  if (type === 'retry') {
    const askedMs = 'error' in attempt ? retryAfterMs(attempt.error, Date.now()) : 0;
    await sleep(Math.max(Number(metadata.delay_ms), askedMs), patience);
  }
  return newSpan({
    type,
    name: span.name,
    parent_span_id: span.type === 'llm' ? span.id : span.parent_span_id,
    model: type === 'fallback' ? String(metadata.model) : span.model,
    input: span.input,
    context: span.context,
    metadata: { ...span.metadata, andon: { action_id: id, policy_name, mode } },
  });
}

async function shadowCall<Value>(trace: Trace, last: Called<Value>, action: Action, invoke: Invoke<Value>) {
  const { signal, abortAfter, release } = linkedTo(trace.core.background.signal);
  try {
    const span = await nextSpan(last, action, { signal, background: true });
    abortAfter(shadowTimeoutMs);
    return { span, action, attempt: await attemptOn(span, invoke, { signal, shadow: true }) };
  } finally {
    release();
  }
}

/** Makes the calls that shadow policies ask for, one after another. The caps end it. */
async function runShadow<Value>(trace: Trace, last: Called<Value>, actions: Action[], invoke: Invoke<Value>) {
  for (const action of actions.filter(callsModel)) {
    // The slot is given back before judging, which may need one for a remote score.
    const called = await trace.core.background.limited(() => shadowCall(trace, last, action, invoke));
    trace.endSpan(called.span, resultOf(called.attempt));
    await runShadow(trace, called, await trace.judgeShadow(called.span), invoke);
  }
}

/**
 * Calls the model until no retry or fallback fires, judging every answer.
 * `made` is the first attempt, where the caller has made it already.
 */
export async function callModel<Value>(
  trace: Trace,
  first: Span,
  invoke: Invoke<Value>,
  signal?: AbortSignal,
  made?: Attempt<Value>,
): Promise<Called<Value>> {
  if (!made) first.start_ms = nowMs();
  for (let span = first; ; ) {
    const attempt = (span === first && made) || (await attemptOn(span, invoke, { signal, shadow: false }));
    trace.endSpan(span, resultOf(attempt));
    const called: Called<Value> = { span, attempt, action: null };
    const isCancelled = 'error' in attempt && signal?.aborted;
    // Tokens that were let through are judged even so. What was held has reached nobody.
    if (isCancelled && attempt.partial === undefined) {
      trace.markDecided(span, 'output');
      return called;
    }

    const onShadow = (actions: Action[]) => {
      if (isCancelled || !actions.some(callsModel)) return;
      void trace.core.background.track(runShadow(trace, called, actions, invoke));
    };
    called.action = await trace.judge(span, 'output', { signal, onShadow });
    if (!callsModel(called.action)) return called;
    span = await nextSpan(called, called.action, { signal });
  }
}
