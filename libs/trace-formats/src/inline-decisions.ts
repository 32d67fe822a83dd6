import type { InlineDecision } from '@andon/schemas/traces';
import { actionStatuses, actionTypes, boundaries, modes, outcomes } from '@andon/schemas/vocabulary';
import { z } from 'zod';

const count = z.int32().min(0);
const name = z.string().min(1).max(256);
const scalars = z.record(z.string(), z.union([z.string(), z.number(), z.boolean(), z.null()]));
const ofPolicy = { id: name, policy_id: name, policy_version: count, policy_name: name, mode: z.enum(modes) };

/** What Andon's SDK decided while it held a response. Only the gateway itself may say `check`. */
export const inlineDecision = z.object({
  boundary: z.enum(boundaries),
  decided_by: z.literal('sdk'),
  attempt: count,
  scores: z.array(
    z.object({
      name,
      value: z.number().nullable(),
      version: z.string(),
      reason: z.string().nullable(),
      error: z.string().nullable(),
      findings: z.array(z.object({ type: z.string(), start: count, end: count })),
    }),
  ),
  evaluations: z.array(
    z.object({
      ...ofPolicy,
      matched: z.boolean(),
      in_rollout: z.boolean(),
      effective_mode: z.enum(modes),
      outcome: z.enum(outcomes),
      action_type: z.enum(actionTypes).nullable(),
      values: scalars,
      error: z.string().nullable(),
    }),
  ),
  actions: z.array(
    z.object({ ...ofPolicy, type: z.enum(actionTypes), status: z.enum(actionStatuses), metadata: scalars }),
  ),
  // The SDK finishes in the background what it does not wait for.
  deferred: z.array(name).max(0).default([]),
}) satisfies z.ZodType<InlineDecision>;
