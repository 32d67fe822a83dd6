import { effects } from '@andon/schemas/effects';
import { actionTypes, escalationReasons } from '@andon/schemas/vocabulary';
import { z } from 'zod';

const count = z.int();
const time = z.string().meta({ format: 'date-time' });
const countsBy = <const Name extends string>(names: readonly Name[]) => z.record(z.enum(names), count);

const figures = z.object({
  traces: count,
  spans: count,
  errors: count.describe('Traces that failed. Filter: `error=true`.'),
  firings: count.describe('Enforced and shadow actions. Filter: `fired=true`.'),
  by_action: countsBy(actionTypes).describe('Firings. Filter: `action_type`.'),
  by_effect: countsBy(effects).describe('Firings and dry runs. Filter: `effect`.'),
  retry_cap_hits: count.describe('Filter: `escalation_reason=retry_threshold_exceeded`.'),
  cascade_cap_hits: count.describe('Filter: `escalation_reason=cascade_depth_exhausted`.'),
});
export type Figures = z.infer<typeof figures>;

const period = z.object({ from: time, to: time.describe('Inclusive, as in the filters of /v1/traces.') });

const policyFirings = z.object({
  policy_id: z.string(),
  name: z.string().nullable().describe('Null for a policy that this workspace does not know.'),
  firings: count.describe('Filter: `policy_id` with `fired=true`.'),
  dry_runs: count.describe('Times it would have fired. Filter: `policy_id` with `effect=dry_run`.'),
  retry_cap_hits: count,
  series: z.array(count).describe('Firings in each bucket.'),
  dry_run_series: z.array(count),
});
export type PolicyFirings = z.infer<typeof policyFirings>;

const scoreDistribution = z.object({
  name: z.string(),
  count,
  bins: z
    .array(z.object({ min: z.number().nullable(), below: z.number().nullable(), count }))
    .describe('20 bins from 0 to 1; the outer two are open. Filter: `score`, `score_min`, `score_below`.'),
});
export type ScoreDistribution = z.infer<typeof scoreDistribution>;

export const queueSummarySchema = z
  .object({
    pending: count.describe('Traces that wait now. Filter: `review_status=pending_approval`.'),
    oldest_created_at: time.nullable(),
    oldest_age_ms: count.nullable(),
    queues: z.array(z.object({ name: z.string(), pending: count })),
    by_reason: countsBy(escalationReasons),
  })
  .meta({ id: 'QueueSummary' });
export type QueueSummary = z.infer<typeof queueSummarySchema>;

const stageLag = z.object({
  stage: z.enum(['evaluator', 'policy', 'hitl', 'projector']),
  lag: count.nullable().describe('Offsets still to handle, in all workspaces. Null if Kafka did not say.'),
});
export type StageLag = z.infer<typeof stageLag>;

export const firingsSchema = period
  .extend({
    bucket_ms: count,
    policies: z.array(policyFirings).describe('Those that fired or ran dry in the period, busiest first.'),
  })
  .meta({ id: 'Firings' });
export type Firings = z.infer<typeof firingsSchema>;

export const overviewSchema = firingsSchema
  .extend({
    has_traces: z.boolean().describe('Whether the workspace holds any, whatever the filters.'),
    projects: z.array(z.string()).describe('Of all stored traces, whatever the filters.'),
    environments: z.array(z.string()),
    totals: figures,
    buckets: z.array(period.extend(figures.shape)).describe('Oldest first, empty ones included.'),
    scores: z.array(scoreDistribution),
    queue: queueSummarySchema,
    pipeline: z.array(stageLag),
  })
  .meta({ id: 'Overview' });
export type Overview = z.infer<typeof overviewSchema>;
