import type { Span, TracePart } from '@andon/schemas/traces';

const unset = {
  model: null,
  input: null,
  output: null,
  context: null,
  error: null,
  error_type: null,
  start_ms: null,
  end_ms: null,
  latency_ms: null,
  cost: null,
  environment: null,
  metadata: {},
  scores: {},
};

export const span = (fields: Partial<Span> = {}): Span => ({
  ...unset,
  id: 'span',
  parent_span_id: null,
  name: 'call',
  type: 'llm',
  prompt_tokens: null,
  completion_tokens: null,
  decisions: [],
  ...fields,
});

/** A record of the traces topic, as an outside producer may write it. */
export const part = (fields: Partial<TracePart> = {}): TracePart => ({
  ...unset,
  workspace_id: 'default',
  trace_id: 'trace',
  received_ms: null,
  config_seq: 0,
  killswitch_seq: 0,
  project: null,
  session_id: null,
  external_id: null,
  name: null,
  tags: {},
  spans: [],
  ...fields,
});
