import { actionTypes, boundaries, modes, outcomes } from '@andon/schemas/vocabulary';
import { z } from 'zod';
import { operationBody } from '../reviews/operation.js';

const label = z.string().max(256).nullish();
const content = z.unknown().optional().describe('Text, or messages or any other JSON, whose text is judged.');
const amount = z.number().min(0).nullish();
const count = z.int().min(0).nullish();

export const checkRequest = z
  .strictObject({
    trace_id: label,
    span_id: label.describe('Your tracer’s id for this call, so that the stream does not decide it again.'),
    name: label,
    project: label,
    environment: label,
    model: label,
    session_id: label,
    boundary: z.enum(boundaries).nullish().describe('Default: operation where one is given, else output.'),
    input: content,
    output: content,
    context: content,
    error: z.string().nullish(),
    error_type: label,
    retry_after_ms: amount.describe('The provider’s Retry-After, below which a retry’s delay does not go.'),
    latency_ms: amount,
    cost: amount,
    prompt_tokens: count,
    completion_tokens: count,
    operation: operationBody.nullish(),
    metadata: z.record(z.string(), z.unknown()).nullish(),
    scores: z.record(z.string().max(256), z.number()).nullish(),
    state: z.string().max(65_536).nullish().describe('From the last check of the same trace.'),
  })
  .meta({ id: 'CheckRequest' });
export type CheckRequest = z.output<typeof checkRequest>;

const scalars = z.record(z.string(), z.union([z.string(), z.number(), z.boolean(), z.null()]));

export const checkReply = z
  .object({
    trace_id: z.string(),
    verdict: z.enum(['allow', ...actionTypes]),
    action: z
      .looseObject({
        id: z.string(),
        type: z.enum(actionTypes),
        policy_id: z.string(),
        policy_name: z.string(),
        status: z.string(),
        metadata: scalars,
      })
      .optional()
      .describe('With the action’s parameters, such as `text`, `model` or `delay_ms`.'),
    scores: z.record(z.string(), z.number()),
    evaluations: z.array(
      z.object({
        id: z.string(),
        trace_id: z.string(),
        span_id: z.string(),
        policy_id: z.string(),
        policy_version: z.int(),
        policy_name: z.string(),
        matched: z.boolean(),
        in_rollout: z.boolean(),
        mode: z.enum(modes),
        effective_mode: z.enum(modes),
        outcome: z.enum(outcomes),
        action_type: z.enum(actionTypes).nullable(),
        values: scalars,
        error: z.string().nullable(),
        decided_by: z.literal('check'),
      }),
    ),
    state: z.string(),
  })
  .meta({ id: 'CheckReply' });
export type CheckReply = z.output<typeof checkReply>;
