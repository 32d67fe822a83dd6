import type { Score } from '@andon/schemas/traces';

type Fields = Record<string, unknown>;

interface Call {
  id: string;
  name: string | null;
  model: string | null;
  environment: string | null;
  error_type: string | null;
  start_time: string | null;
  end_time: string | null;
  latency_ms: number | null;
  prompt_tokens: number | null;
  completion_tokens: number | null;
  cost: number | null;
}

interface Content {
  input: string | null;
  output: string | null;
  context: string | null;
  error: string | null;
  metadata: Fields;
  scores: Record<string, number>;
}

export interface Span extends Call, Content {
  parent_span_id: string | null;
  type: string;
}

/** Where on a trace something was judged. A null `span_id` is the trace's own input and output. */
export interface Judged {
  span_id: string | null;
  boundary: string;
}

export interface Action extends Judged {
  id: string;
  trace_id: string;
  project: string | null;
  environment: string | null;
  policy_id: string | null;
  policy_version: number | null;
  policy_name: string;
  type: string;
  mode: string;
  decided_by: string;
  status: string;
  metadata: Fields;
}

export interface Actor {
  type: string;
  name: string;
}

export interface Note {
  id: string;
  author: Actor;
  text: string;
  created_at: string | null;
}

export interface Evaluation extends Judged {
  id: string;
  decided_by: string;
  policy_id: string | null;
  policy_version: number | null;
  policy_name: string;
  matched: boolean | null;
  mode: string;
  effective_mode: string | null;
  outcome: string | null;
  action_type: string | null;
  values: Fields;
  error: string | null;
}

interface TraceSummary extends Call {
  project: string | null;
  session_id: string | null;
  created_at: string | null;
  span_count: number;
  control_loop_depth: number;
}

export interface ListedTrace extends TraceSummary {
  input_preview: string | null;
  output_preview: string | null;
  action_types: string[];
  applied_action_types: string[];
}

export interface Trace extends TraceSummary, Content {
  tags: Record<string, string>;
  spans: Span[];
  score_details: (Score & Judged)[];
  policy_evaluations: Evaluation[];
  actions: Action[];
  notes: Note[];
  feedback: { id: string; label: string; score: number | null; comment: string | null }[];
  evals: { id: string; metric_name: string; status: string; score: number | null; reason: string | null }[];
}

export const tracePath = (id: string): string => `/traces/${encodeURIComponent(id)}`;

export const tokensOf = (call: Call): number => (call.prompt_tokens ?? 0) + (call.completion_tokens ?? 0);
