import { z } from 'zod';
import { boundaries, modes } from './vocabulary.js';

export const defaultBlockText = 'This response was withheld by policy.';
export const defaultTimeoutMs = 5 * 60_000;
export const maxTimeoutMs = 7 * 24 * 3_600_000;

const label = z.string().trim().min(1).max(200);
const replacementText = z.string().max(10_000);
const timeoutMs = z.int().min(1).max(maxTimeoutMs);

export const policyScope = z.strictObject({
  project: label.optional(),
  environment: label.optional(),
  model: label.optional(),
  metadata: z.record(label, z.union([z.string().max(1000), z.number(), z.boolean()])).optional(),
});

export const policyAction = z.discriminatedUnion('type', [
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
]);

/** A policy as its author writes it. The engine checks the trigger. */
export const policyDraft = z
  .strictObject({
    name: label,
    description: z.string().max(2000).optional(),
    scope: policyScope.default({}),
    boundary: z.enum(boundaries).default('output'),
    trigger: z.string().trim().min(1).max(4000),
    action: policyAction,
    max_retry_depth: z.int().min(1).max(10).optional(),
    max_cascade_depth: z.int().min(1).max(20).optional(),
    rollout_pct: z.int().min(0).max(100).default(100),
    rollout_by: z.enum(['trace', 'session']).default('trace'),
    mode: z.enum(modes).default('enforce'),
    on_error: z.enum(['skip', 'fire']).default('skip'),
    priority: z.int().min(-1_000_000).max(1_000_000).default(0),
    timeout_ms: timeoutMs.default(defaultTimeoutMs),
    text: replacementText.default(defaultBlockText),
  })
  .superRefine(({ action, boundary, max_retry_depth }, context) => {
    if ((action.type === 'retry' || action.type === 'fallback') && boundary !== 'output') {
      const message = `${action.type} exists only at the output boundary`;
      context.addIssue({ code: 'custom', path: ['boundary'], message });
    }
    if (max_retry_depth !== undefined && action.type !== 'retry') {
      context.addIssue({ code: 'custom', path: ['max_retry_depth'], message: 'is for retry policies only' });
    }
  });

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

export const specOf = ({ id, version, created_at, updated_at, archived_at, ...spec }: Policy): PolicySpec =>
  spec;
