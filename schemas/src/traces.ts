import * as avro from './avro.js';
import { actionRecord, policyEvaluationRecord } from './decisions.js';
import { boundaries, deciders } from './vocabulary.js';

const { array, double, int, json, long, map, nullable, oneOf, record, string, withDefault } = avro;

const metadata = withDefault(json<avro.JsonObject>(), '{}');

export const scoreRecord = record('Score', {
  name: string,
  /** Null where the evaluator failed or had nothing to judge. */
  value: nullable(double),
  /** The evaluator's version, or `supplied` for a score that came with the span. */
  version: string,
  reason: nullable(string),
  error: nullable(string),
  findings: array(record('Finding', { type: string, start: int, end: int })),
});
export type Score = avro.Infer<typeof scoreRecord>;

/** What the SDK or /v1/check decided at one boundary while the response was held. */
export const inlineDecisionRecord = record('InlineDecision', {
  boundary: oneOf(boundaries),
  decided_by: oneOf(deciders),
  /** Retries and fallbacks made on the trace before this span: 0 for the first call. */
  attempt: withDefault(int, 0),
  scores: array(scoreRecord),
  evaluations: array(policyEvaluationRecord),
  actions: array(actionRecord),
  /** The ids of policies that could not change the verdict, and whose scores were not waited for. The stream decides those. */
  deferred: array(string),
});
export type InlineDecision = avro.Infer<typeof inlineDecisionRecord>;

export const spanRecord = record('Span', {
  id: string,
  parent_span_id: nullable(string),
  name: string,
  /** `llm`, `tool`, `retrieval`, `retry`, `fallback`, `evidence`, or whatever else the sender calls it. */
  type: string,
  model: nullable(string),
  /** Text. For a tool span, its arguments as JSON. */
  input: nullable(string),
  output: nullable(string),
  context: nullable(string),
  error: nullable(string),
  error_type: nullable(string),
  /** Epoch milliseconds, with a fraction where the sender is more precise. */
  start_ms: nullable(double),
  end_ms: nullable(double),
  latency_ms: nullable(double),
  prompt_tokens: nullable(long),
  completion_tokens: nullable(long),
  cost: nullable(double),
  environment: nullable(string),
  metadata,
  scores: map(double),
  /** Not empty for a span that was decided inline. No boundary of such a span is decided again. */
  decisions: array(inlineDecisionRecord),
});
export type Span = avro.Infer<typeof spanRecord>;

/** Some or all of one trace. Parts with the same trace id are merged, in whatever order they come. */
export const tracePartRecord = record('TracePart', {
  workspace_id: string,
  trace_id: string,
  /** When the gateway took it. Outside producers may leave it out: the record's timestamp then counts. */
  received_ms: nullable(long),
  /** The configuration that the gateway had seen. Stages wait for it, so an earlier change always applies. */
  config_seq: withDefault(long, 0),
  killswitch_seq: withDefault(long, 0),
  project: nullable(string),
  environment: nullable(string),
  session_id: nullable(string),
  external_id: nullable(string),
  name: nullable(string),
  model: nullable(string),
  input: nullable(string),
  output: nullable(string),
  context: nullable(string),
  error: nullable(string),
  error_type: nullable(string),
  start_ms: nullable(double),
  end_ms: nullable(double),
  latency_ms: nullable(double),
  cost: nullable(double),
  tags: map(string),
  metadata,
  scores: map(double),
  spans: array(spanRecord),
});
export type TracePart = avro.Infer<typeof tracePartRecord>;

/** A part as its sender gave it, before the gateway stamps it. */
export type ReceivedPart = Omit<TracePart, 'workspace_id' | 'received_ms' | 'config_seq' | 'killswitch_seq'>;

/** The scores of one span at one boundary. A null `span_id` stands for the trace's own input and output. */
export const scoreSetRecord = record('ScoreSet', {
  span_id: nullable(string),
  boundary: oneOf(boundaries),
  scores: array(scoreRecord),
});
export type ScoreSet = avro.Infer<typeof scoreSetRecord>;

/** A part with its errors normalised and `received_ms` set, and its scores. */
export const scoredPartRecord = record('ScoredPart', {
  part: tracePartRecord,
  score_sets: array(scoreSetRecord),
});
export type ScoredPart = avro.Infer<typeof scoredPartRecord>;

/** The Kafka key of everything about one trace. Workspace ids hold no colon. */
export const traceKey = (workspaceId: string, traceId: string): string => `${workspaceId}:${traceId}`;
