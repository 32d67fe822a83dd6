/** The documents in the `traces` and `spans` tables. */

/** Values by name, each with the sender's time of the part that it came in. */
export type Timed<Value> = Record<string, [atMs: number, value: Value]>;

export const untimed = <Value>(timed: Timed<Value>): Record<string, Value> =>
  Object.fromEntries(Object.entries(timed).map(([name, [, value]]) => [name, value]));

/** `traces.stated`: what a trace's parts said about the trace itself. */
export interface StatedTrace {
  texts: Timed<string>;
  numbers: Timed<number>;
  tags: Timed<string>;
  metadata: Timed<unknown>;
  scores: Timed<number>;
}

/** `traces.summary`: what follows from all of a trace's parts and spans. */
export interface TraceSummary {
  name: string | null;
  project: string | null;
  environment: string | null;
  session_id: string | null;
  model: string | null;
  error_type: string | null;
  start_ms: number | null;
  end_ms: number | null;
  latency_ms: number | null;
  prompt_tokens: number;
  completion_tokens: number;
  cost: number | null;
  span_count: number;
  input_preview: string | null;
  output_preview: string | null;
  /** The spans that stand in where the trace states no input or output of its own. */
  input_span_id: string | null;
  output_span_id: string | null;
}

/** `spans.outline`: enough of a span to sum up its trace without reading its content. */
export interface SpanOutline {
  id: string;
  parent_span_id: string | null;
  name: string;
  type: string;
  model: string | null;
  environment: string | null;
  error_type: string | null;
  start_ms: number | null;
  end_ms: number | null;
  attempt: number;
  prompt_tokens: number | null;
  completion_tokens: number | null;
  cost: number | null;
  input_preview: string | null;
  output_preview: string | null;
  /** Of two spans with one id, the one whose rank sorts last is kept. */
  rank: string;
}

const startOf = (span: SpanOutline) => span.start_ms ?? span.end_ms ?? Number.MAX_SAFE_INTEGER;

/** The order of a trace's spans. It owes nothing to the order in which they came. */
export const bySpanOrder = (a: SpanOutline, b: SpanOutline): number =>
  startOf(a) - startOf(b) || a.attempt - b.attempt || (a.id < b.id ? -1 : 1);
