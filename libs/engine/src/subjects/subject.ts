import type { JsonObject } from '@andon/schemas/avro';
import type { Operation } from '@andon/schemas/reviews';
import type { Span, TracePart } from '@andon/schemas/traces';
import { type Boundary, modelSpanTypes } from '@andon/schemas/vocabulary';
import { errorTypeOf } from './error-type.js';

export interface SpanFacts {
  name: string | null;
  type: string | null;
  error: string | null;
  error_type: string | null;
  latency_ms: number | null;
  prompt_tokens: number | null;
  completion_tokens: number | null;
  cost: number | null;
}

/** What is judged: one span at one boundary. */
export interface Subject {
  trace_id: string;
  /** Null for the trace's own input and output. */
  span_id: string | null;
  boundary: Boundary;
  project: string | null;
  environment: string | null;
  model: string | null;
  session_id: string | null;
  span: SpanFacts;
  input: string | null;
  output: string | null;
  context: string | null;
  metadata: JsonObject;
  operation: Operation | null;
  /** Supplied by the sender, and used in place of computed ones. */
  scores: Record<string, number>;
  /** The span carries decisions, so the stream neither scores nor decides it. */
  decided_inline: boolean;
}

function isEmpty(record: object): boolean {
  for (const _ in record) return false;
  return true;
}

function merged<Value>(base: Record<string, Value>, override: Record<string, Value> | undefined) {
  if (!override || isEmpty(override)) return base;
  return isEmpty(base) ? override : { ...base, ...override };
}

/** A tool's arguments, which providers give as JSON text. Other text stays as it is. */
export function parseArguments(input: string | null): unknown {
  try {
    return JSON.parse(input ?? 'null');
  } catch {
    return input;
  }
}

/** Where a tool span's metadata holds what an agent declared about the operation. */
export const operationMetadataKey = 'andon.operation';

function operationOf({ name, input, metadata }: Span): Operation {
  const declared = metadata[operationMetadataKey];
  const { kind, source, idempotency, metadata: own } = (declared ?? {}) as JsonObject;
  return {
    name,
    arguments: parseArguments(input),
    ...(typeof kind === 'string' && { kind }),
    ...(typeof source === 'string' && { source }),
    ...(typeof idempotency === 'string' && { idempotency }),
    ...(typeof own === 'object' && own !== null && { metadata: own as JsonObject }),
  };
}

const isModelSpan = (span: Span): boolean => modelSpanTypes.has(span.type);

/** `/v1/check` saw the call's input and no more. The call itself may yet be sent, and its output is still to be judged. */
export const isCheckedInputOnly = ({ decisions }: Span): boolean =>
  decisions.length > 0 &&
  decisions.every(({ decided_by, boundary }) => decided_by === 'check' && boundary === 'input');

const latencyOf = ({ latency_ms, start_ms, end_ms }: Span | TracePart): number | null =>
  latency_ms ?? (start_ms !== null && end_ms !== null ? end_ms - start_ms : null);

function onlyModelSpanId({ spans }: TracePart): string | undefined {
  const id = spans.find(isModelSpan)?.id;
  return spans.some((span) => span.id !== id && isModelSpan(span)) ? undefined : id;
}

/** A sender that puts the answer only on the trace means it as the answer of its one model call. */
function resultOf(part: TracePart, span: Span | null, onlyCallId: string | undefined): Span | TracePart {
  if (!span) return part;
  // The trace of a span that was decided inline ends with what the user got, which may be a policy's text.
  const isSilent = span.output === null && !span.error && !span.error_type && span.decisions.length === 0;
  return span.id === onlyCallId && isSilent ? part : span;
}

/** A null span stands for the trace's own input and output. */
export const subjectOf = (part: TracePart, span: Span | null, boundary: Boundary): Subject =>
  buildSubject(part, span, boundary, span?.output === null ? onlyModelSpanId(part) : undefined);

function buildSubject(part: TracePart, span: Span | null, boundary: Boundary, onlyCallId?: string): Subject {
  // The stream sees an input after the call. Hiding the result makes it decide as the SDK did before the call.
  const result = boundary === 'input' ? null : resultOf(part, span, onlyCallId);
  const call = span ?? part;
  return {
    trace_id: part.trace_id,
    span_id: span ? span.id : null,
    boundary,
    project: part.project,
    environment: call.environment ?? part.environment,
    model: call.model ?? part.model,
    session_id: part.session_id,
    span: {
      name: call.name,
      type: span ? span.type : null,
      error: result?.error || null,
      error_type: result && errorTypeOf(result),
      latency_ms: result && latencyOf(call),
      prompt_tokens: result && (span?.prompt_tokens ?? null),
      completion_tokens: result && (span?.completion_tokens ?? null),
      cost: result && call.cost,
    },
    input: call.input ?? part.input,
    output: result ? result.output : null,
    context: call.context ?? part.context,
    metadata: merged(merged<unknown>(part.tags, part.metadata), span?.metadata),
    operation: span && boundary === 'operation' ? operationOf(span) : null,
    scores: merged(part.scores, span?.scores),
    decided_inline: span !== null && span.decisions.length > 0,
  };
}

/** A span with no start time stays behind the one that it was sent after. */
export function inStartOrder(spans: readonly Span[]): readonly Span[] {
  if (spans.length < 2) return spans;
  let startMs = -Number.MAX_VALUE;
  return spans
    .map((span) => {
      startMs = span.start_ms ?? startMs;
      return { span, startMs };
    })
    .sort((a, b) => a.startMs - b.startMs)
    .map(({ span }) => span);
}

/** Everything in a part that policies judge, in the order in which it happened. */
export function subjectsOf(part: TracePart): Subject[] {
  const speaksForItself = !part.spans.some((span) => isModelSpan(span) || span.decisions.length > 0);
  const subjects: Subject[] = [];
  const onlyCallId = onlyModelSpanId(part);
  const add = (span: Span | null, boundary: Boundary) =>
    subjects.push(buildSubject(part, span, boundary, onlyCallId));
  if (speaksForItself && part.input !== null) add(null, 'input');
  for (const span of inStartOrder(part.spans)) {
    if (span.type === 'tool') add(span, 'operation');
    // A retry or fallback repeats an input that has been judged.
    if (span.type === 'llm' && (span.input ?? part.input) !== null) add(span, 'input');
    if (isModelSpan(span) && !isCheckedInputOnly(span)) add(span, 'output');
  }
  if (speaksForItself && (part.output !== null || part.error || part.error_type)) {
    add(null, 'output');
  }
  return subjects;
}
