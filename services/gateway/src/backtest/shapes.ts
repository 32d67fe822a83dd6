import { checkActionFits, policyDraft } from '@andon/schemas/policy';
import { actionTypes, outcomes } from '@andon/schemas/vocabulary';
import { z } from 'zod';
import { periodFields } from '../read-models/time.js';

const count = z.int();
const time = z.string().meta({ format: 'date-time' });
const verdict = z.enum(['allow', ...actionTypes]);
const ignored = z.unknown().optional().describe('Ignored.');

export const backtestRequest = z.strictObject({
  policy: z
    .strictObject({
      ...policyDraft.shape,
      name: policyDraft.shape.name.optional(),
      id: z
        .string()
        .optional()
        .describe('The policy that it replaces. Default: the live one of the same name.'),
      version: ignored,
      created_at: ignored,
      updated_at: ignored,
      archived_at: ignored,
    })
    .superRefine(checkActionFits),
  ...periodFields,
});
export type BacktestRequest = z.output<typeof backtestRequest>;

const sample = z.object({
  trace_id: z.string(),
  span_id: z.string().nullable(),
  time,
  preview: z.string().nullable().describe('The start of the text that was judged.'),
});

const match = sample.extend({
  values: z.record(z.string(), z.union([z.string(), z.number(), z.boolean(), z.null()])),
  outcome: z.enum(outcomes),
  action_type: z.enum(actionTypes).nullable(),
});
export type Match = z.infer<typeof match>;

const flip = z.object({ from: verdict, to: verdict, traces: count, samples: z.array(sample) });
export type Flip = z.infer<typeof flip>;

const histogram = z.object({
  field: z.string().describe('Such as `eval_score.toxicity`.'),
  comparator: z.enum(['<', '<=', '>', '>=']),
  threshold: z.number(),
  bins: z
    .array(count)
    .describe('Traces by the score nearest to matching, in 100 bins: bin i is from i/100 up to (i+1)/100.'),
  thresholds: z
    .array(
      z.object({
        threshold: z.number(),
        matched: count,
        would_fire: count,
        approved: count,
        rejected: count,
      }),
    )
    .describe('What the backtest gives with each threshold from 0 to 1, in steps of 0.01.'),
});
export type Histogram = z.infer<typeof histogram>;

export const backtestReply = z
  .object({
    evaluated: count.describe('Traces in scope.'),
    matched: count,
    would_fire: count.describe('Matched traces within the rollout, whatever the mode.'),
    superseded: count.describe('Of those, the traces on which another policy always won.'),
    unscored: count.describe('Traces in scope on which the trigger lacked a score that it needed.'),
    samples: z.array(match).describe('The newest 20 matched traces.'),
    replaces: z.object({ id: z.string(), name: z.string(), version: z.int() }).nullable(),
    flipped: count.describe('Traces whose verdict differs from what the live policies give.'),
    flips: z.array(flip).describe('Commonest first, each with its newest 5 traces.'),
    rulings: z
      .object({
        approved: count,
        rejected: count,
        false_alarm_rate: z.number().nullable().describe('approved / (approved + rejected).'),
      })
      .describe('How reviewers ruled on the matched traces that they saw.'),
    reviews: z
      .object({ count, per_hour: z.number(), hours: z.number() })
      .describe('The traces that it would send to review, over the hours from the first traffic to the end.'),
    histogram: histogram
      .nullable()
      .describe('For a trigger that compares one score with a number from 0 to 1.'),
  })
  .meta({ id: 'Backtest' });
export type Backtest = z.infer<typeof backtestReply>;
