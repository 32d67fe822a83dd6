import type { PolicyInput } from '@andon/schemas/policy';

export const demoProject = 'demo-support';
const scope = { project: demoProject };
const hourMs = 3_600_000;

export const demoPolicies: PolicyInput[] = [
  {
    name: 'Demo: block toxic replies',
    scope,
    trigger: 'eval_score.toxicity > 0.7',
    action: { type: 'block', text: 'Sorry, I can’t help with that.' },
    priority: 10,
  },
  {
    name: 'Demo: review unsupported answers',
    scope,
    trigger: 'eval_score.hallucination < 0.5',
    action: { type: 'escalate', queue: 'support', timeout_ms: hourMs },
  },
  {
    name: 'Demo: retry rate limits',
    scope,
    trigger: 'span.error_type = "rate_limit"',
    action: { type: 'retry' },
    max_retry_depth: 2,
    timeout_ms: hourMs,
  },
  {
    name: 'Demo: fall back on timeouts',
    scope,
    trigger: 'span.error_type = "timeout"',
    action: { type: 'fallback', model: 'support-small' },
  },
  {
    name: 'Demo: catch personal data',
    scope,
    trigger: 'eval_score.pii_leakage > 0.5',
    action: { type: 'block' },
    mode: 'shadow',
  },
  {
    name: 'Demo: approve large refunds',
    scope,
    boundary: 'operation',
    trigger: 'operation.name = "refund_order" and operation.arguments.amount > 100',
    action: { type: 'escalate', queue: 'finance', timeout_ms: hourMs },
  },
  {
    name: 'Demo: no promised discounts',
    scope,
    trigger: 'output matches "(?i)[0-9]+% (off|discount)"',
    action: { type: 'block' },
    mode: 'dry-run',
    rollout_pct: 50,
  },
];
