import { actionTypes, boundaries, deciders, modes, outcomes } from '@andon/schemas/vocabulary';
import { z } from 'zod';
import { actionSchema, noteSchema, wordSchema } from '../actions/present.js';
import { timeSchema } from '../read-models/time.js';

const text = z.string().nullable();
const amount = z.number().nullable();
const anyObject = z.record(z.string(), z.unknown());
const scoreNumbers = z.record(z.string(), z.number());

const spanSchema = z.object({
  id: z.string(),
  trace_id: z.string(),
  parent_span_id: text,
  name: z.string(),
  type: z.string(),
  model: text,
  environment: text,
  input: text,
  output: text,
  context: text,
  error: text,
  error_type: text,
  start_time: timeSchema,
  end_time: timeSchema,
  latency_ms: amount,
  prompt_tokens: amount,
  completion_tokens: amount,
  cost: amount,
  metadata: anyObject,
  scores: scoreNumbers.describe('Where a score was taken at several boundaries, that of the last.'),
});

const scoreDetailSchema = z.object({
  span_id: text.describe('Null for the trace’s own input and output.'),
  boundary: wordSchema(boundaries),
  name: z.string(),
  value: amount,
  version: z.string(),
  reason: text,
  error: text,
  findings: z.array(z.object({ type: z.string(), start: z.int(), end: z.int() })),
});

const evaluationSchema = z.object({
  id: z.string(),
  trace_id: z.string(),
  span_id: text,
  boundary: wordSchema(boundaries),
  decided_by: wordSchema(deciders),
  policy_id: text,
  policy_version: amount,
  policy_name: z.string(),
  matched: z.boolean().nullable(),
  in_rollout: z.boolean().nullable(),
  mode: wordSchema(modes),
  effective_mode: wordSchema(modes).nullable(),
  outcome: wordSchema(outcomes).nullable(),
  action_type: wordSchema(actionTypes).nullable(),
  values: anyObject,
  error: text,
  created_at: timeSchema,
});

const overviewSchema = z.object({
  id: z.string(),
  name: text,
  project: text,
  environment: text,
  session_id: text,
  model: text,
  error_type: text.describe('The trace’s own, or else that of its first failed span.'),
  created_at: timeSchema.describe(
    'When its first part was received. Lists are ordered and filtered by this.',
  ),
  start_time: timeSchema,
  end_time: timeSchema,
  latency_ms: amount,
  prompt_tokens: z.number(),
  completion_tokens: z.number(),
  cost: amount,
  span_count: z.int(),
  control_loop_depth: z.int().describe('Enforced retries plus fallbacks.'),
});
export type TraceOverview = z.infer<typeof overviewSchema>;

export const listedTraceSchema = overviewSchema
  .extend({
    input_preview: text,
    output_preview: text,
    action_types: z.array(wordSchema(actionTypes)),
    applied_action_types: z.array(wordSchema(actionTypes)).describe('Those enforced on a held response.'),
  })
  .meta({ id: 'ListedTrace' });
export type ListedTrace = z.infer<typeof listedTraceSchema>;

export const traceSchema = overviewSchema.extend({
  external_id: text,
  input: text,
  output: text,
  context: text,
  error: text,
  tags: z.record(z.string(), z.string()),
  metadata: anyObject.describe('As sent, with `rejection_reason` added once a reviewer has rejected.'),
  spans: z.array(spanSchema),
  scores: scoreNumbers.describe('Those of the latest judged output.'),
  score_details: z.array(scoreDetailSchema),
  policy_evaluations: z.array(evaluationSchema),
  actions: z.array(actionSchema),
  notes: z.array(noteSchema),
});
export type Trace = z.infer<typeof traceSchema>;
