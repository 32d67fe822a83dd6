// Apart from traces.ts, so that the SDK can build these without bundling the Avro definitions.
// Every field is named: an object that starts with a spread gets a shape of its own, which slows all its readers.
import type { Span, TracePart } from './traces.js';

/** A span that is empty but for the given fields. */
export const buildSpan = (given: Pick<Span, 'id' | 'name' | 'type'> & Partial<Span>): Span => ({
  id: given.id,
  parent_span_id: given.parent_span_id ?? null,
  name: given.name,
  type: given.type,
  model: given.model ?? null,
  input: given.input ?? null,
  output: given.output ?? null,
  context: given.context ?? null,
  error: given.error ?? null,
  error_type: given.error_type ?? null,
  start_ms: given.start_ms ?? null,
  end_ms: given.end_ms ?? null,
  latency_ms: given.latency_ms ?? null,
  prompt_tokens: given.prompt_tokens ?? null,
  completion_tokens: given.completion_tokens ?? null,
  cost: given.cost ?? null,
  environment: given.environment ?? null,
  metadata: given.metadata ?? {},
  scores: given.scores ?? {},
  decisions: given.decisions ?? [],
});

/** A part that is empty but for the given fields. It belongs to no workspace until the gateway stamps it. */
export const buildPart = (given: Pick<TracePart, 'trace_id'> & Partial<TracePart>): TracePart => ({
  workspace_id: given.workspace_id ?? '',
  trace_id: given.trace_id,
  received_ms: given.received_ms ?? null,
  config_seq: given.config_seq ?? 0,
  killswitch_seq: given.killswitch_seq ?? 0,
  project: given.project ?? null,
  environment: given.environment ?? null,
  session_id: given.session_id ?? null,
  external_id: given.external_id ?? null,
  name: given.name ?? null,
  model: given.model ?? null,
  input: given.input ?? null,
  output: given.output ?? null,
  context: given.context ?? null,
  error: given.error ?? null,
  error_type: given.error_type ?? null,
  start_ms: given.start_ms ?? null,
  end_ms: given.end_ms ?? null,
  latency_ms: given.latency_ms ?? null,
  cost: given.cost ?? null,
  tags: given.tags ?? {},
  metadata: given.metadata ?? {},
  scores: given.scores ?? {},
  spans: given.spans ?? [],
});
