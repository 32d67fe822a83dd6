import { z } from 'zod';
import { boundaries, modes } from './vocabulary.js';

export const defaultBlockText = 'This response was withheld by policy.';
export const defaultTimeoutMs = 5 * 60_000;
export const maxTimeoutMs = 7 * 24 * 3_600_000;

const label = z.string().trim().min(1).max(200);
const replacementText = z.string().max(10_000);
const timeoutMs = z.int().min(1).max(maxTimeoutMs);

const policyScope = z.strictObject({
  project: label.optional(),
  environment: label.optional(),
  model: label.optional(),
  metadata: z.record(label, z.union([z.string().max(1000), z.number(), z.boolean()])).optional(),
});

export const policyAction = z.discriminatedUnion(
  'type',
  [
    z.strictObject({
      type: z.literal('retry'),
      attempts: z.int().min(1).max(100).optional(),
      backoff_ms: z.int().min(0).max(60_000).default(200),
    }),
    z.strictObject({ type: z.literal('fallback'), model: label }),
    z.strictObject({ type: z.literal('block'), text: replacementText.optional() }),
    z.strictObject({
      type: z.literal('escalate'),
      queue: label.default('default'),
      timeout_ms: timeoutMs.optional(),
      text: replacementText.optional(),
    }),
  ],
  {
    error: ({ input }) =>
      typeof input === 'string' ? 'must be an object, such as {"type": "block"}' : undefined,
  },
);

export function checkActionFits(
  {
    action,
    boundary,
    max_retry_depth,
  }: { action: { type: string }; boundary: string; max_retry_depth?: number },
  context: z.RefinementCtx,
): void {
  if ((action.type === 'retry' || action.type === 'fallback') && boundary !== 'output') {
    const message = `${action.type} exists only at the output boundary`;
    context.addIssue({ code: 'custom', path: ['boundary'], message });
  }
  if (max_retry_depth !== undefined && action.type !== 'retry') {
    context.addIssue({ code: 'custom', path: ['max_retry_depth'], message: 'is for retry policies only' });
  }
}

/** A policy as its author writes it. The engine checks the trigger. */
export const policyDraft = z
  .strictObject({
    name: label.describe('Unique among the workspace’s live policies.'),
    description: z.string().max(2000).optional(),
    scope: policyScope.default({}).describe('The traffic to look at. An absent part matches all.'),
    boundary: z
      .enum(boundaries)
      .default('output')
      .describe('Whether it judges a prompt, a tool call or an answer.'),
    trigger: z.string().trim().min(1).max(4000).describe('Such as `eval_score.toxicity > 0.7`.'),
    action: policyAction,
    max_retry_depth: z.int().min(1).max(10).optional().describe('Retries before it escalates. Default 3.'),
    max_cascade_depth: z
      .int()
      .min(1)
      .max(20)
      .optional()
      .describe('Retries and fallbacks of all policies on one trace. Default: max_retry_depth + 2.'),
    rollout_pct: z.int().min(0).max(100).default(100).describe('The share of traffic on which it fires.'),
    rollout_by: z.enum(['trace', 'session']).default('trace').describe('What the rollout picks.'),
    mode: z
      .enum(modes)
      .default('enforce')
      .describe('enforce replaces the response, shadow fires beside it, dry-run only records.'),
    on_error: z.enum(['skip', 'fire']).default('skip').describe('What a trigger that lacks a score does.'),
    priority: z
      .int()
      .min(-1_000_000)
      .max(1_000_000)
      .default(0)
      .describe('Of the policies that would fire, the highest wins.'),
    timeout_ms: timeoutMs.default(defaultTimeoutMs).describe('How long its escalations wait for a reviewer.'),
    text: replacementText
      .default(defaultBlockText)
      .describe('What the user gets after a block, a rejection or a timeout.'),
  })
  .superRefine(checkActionFits);

export type PolicyInput = z.input<typeof policyDraft>;
export type PolicyDraft = z.output<typeof policyDraft>;
export type PolicyAction = PolicyDraft['action'];

const defaultRetryDepth = 3;

/** A draft with its caps spelled out, which is what is stored. */
export type PolicySpec = PolicyDraft & { max_cascade_depth: number };

export function withCaps(draft: PolicyDraft): PolicySpec {
  const retryDepth = draft.max_retry_depth ?? defaultRetryDepth;
  return {
    ...draft,
    ...(draft.action.type === 'retry' && { max_retry_depth: retryDepth }),
    max_cascade_depth: draft.max_cascade_depth ?? retryDepth + 2,
  };
}

export type Policy = PolicySpec & {
  id: string;
  version: number;
  created_at: string;
  updated_at: string;
  archived_at: string | null;
};

/** What applying a list of policies did to one of them, or to a live one that the list leaves out. */
export const appliedPolicy = z.object({
  id: z.string(),
  name: z.string(),
  version: z.int(),
  change: z.enum(['create', 'update', 'archive', 'unchanged', 'unlisted']),
});
export type AppliedPolicy = z.infer<typeof appliedPolicy>;

export const specOf = ({ id, version, created_at, updated_at, archived_at, ...spec }: Policy): PolicySpec =>
  spec;
