import { operationMetadataKey } from '@andon/engine';
import type { Action } from '@andon/schemas/decisions';
import { buildPart, buildSpan } from '@andon/schemas/trace-builders';
import type { Span, TracePart } from '@andon/schemas/traces';
import type { Boundary } from '@andon/schemas/vocabulary';
import { readContent } from '@andon/trace-formats';
import type { CheckRequest } from './shapes.js';
import type { CheckState } from './state.js';

export const boundaryOf = ({ boundary, operation }: CheckRequest): Boundary =>
  boundary ?? (operation ? 'operation' : 'output');

interface Occasion {
  workspaceId: string;
  project: string | null;
  state: CheckState;
  spanId: string;
  nowMs: number;
}

function spanOf(request: CheckRequest, { state, spanId, nowMs }: Occasion): Span {
  const boundary = boundaryOf(request);
  const repeat = boundary === 'output' ? state.repeat : undefined;
  const span = buildSpan({
    id: spanId,
    name: request.name || 'check',
    type: repeat?.type ?? 'llm',
    model: request.model || repeat?.model || null,
    input: readContent(request.input),
    output: readContent(request.output),
    context: readContent(request.context),
    error: request.error || null,
    error_type: request.error_type || null,
    start_ms: nowMs - (request.latency_ms ?? 0),
    end_ms: nowMs,
    latency_ms: request.latency_ms ?? null,
    prompt_tokens: request.prompt_tokens ?? null,
    completion_tokens: request.completion_tokens ?? null,
    cost: request.cost ?? null,
    scores: request.scores ?? {},
  });
  // With no end time, a trigger reads the latency as unknown and not as 0.
  if (span.latency_ms === null) span.end_ms = null;
  if (boundary !== 'operation' || !request.operation) return span;
  const { name, arguments: values, ...traits } = request.operation;
  return {
    ...span,
    name,
    type: 'tool',
    // OpenAI gives arguments as JSON text, which the engine parses.
    input: typeof values === 'string' ? values : JSON.stringify(values),
    metadata: { [operationMetadataKey]: traits },
  };
}

/** The request as a trace part with one span, which the engine then reads as it reads any other. */
export function partOf(request: CheckRequest, occasion: Occasion): { part: TracePart; span: Span } {
  const span = spanOf(request, occasion);
  const part = buildPart({
    workspace_id: occasion.workspaceId,
    trace_id: occasion.state.trace_id,
    received_ms: occasion.nowMs,
    project: occasion.project ?? (request.project || null),
    environment: request.environment || null,
    session_id: request.session_id || null,
    input: span.type === 'tool' ? readContent(request.input) : null,
    metadata: request.metadata ?? {},
    spans: [span],
  });
  return { part, span };
}

/** After a block, the trace's output is what the user got, and what was withheld is kept as evidence. */
export function blocked(part: TracePart, span: Span, action: Action): TracePart {
  const evidence: Span = {
    ...span,
    id: `${action.id}_evidence`,
    parent_span_id: span.id,
    name: action.policy_name,
    type: 'evidence',
    input: span.output === null ? span.input : null,
    context: null,
    prompt_tokens: null,
    completion_tokens: null,
    cost: null,
    metadata: { action_id: action.id, policy_id: action.policy_id },
    scores: {},
    decisions: [],
  };
  const output = span.type === 'tool' ? null : String(action.metadata.text);
  return { ...part, output, spans: [span, evidence] };
}
