/** Words shared by events and API contracts. Free of imports, so that the SDK and the console can use them. */

export const boundaries = ['input', 'operation', 'output'] as const;
export type Boundary = (typeof boundaries)[number];

export const modes = ['dry-run', 'shadow', 'enforce'] as const;
export type Mode = (typeof modes)[number];

export const actionTypes = ['retry', 'fallback', 'block', 'escalate'] as const;
export type ActionType = (typeof actionTypes)[number];

export const deciders = ['sdk', 'check', 'stream'] as const;
export type DecidedBy = (typeof deciders)[number];

/** `exhausted`: the policy has used its attempts, its fallback or its escalation on this trace. */
export const outcomes = [
  'not_matched',
  'not_in_rollout',
  'error',
  'exhausted',
  'dry_run',
  'superseded',
  'fired',
] as const;

/** `control` is an interrupt raised by an agent's own code. */
export const escalationReasons = [
  'policy',
  'retry_threshold_exceeded',
  'cascade_depth_exhausted',
  'control',
] as const;
export type EscalationReason = (typeof escalationReasons)[number];

export const reviewStatuses = ['pending_approval', 'approved', 'rejected', 'expired'] as const;
export type ReviewStatus = (typeof reviewStatuses)[number];

/** `applied` happened while the response was held; `requested` is an instruction to downstream consumers. */
export const actionStatuses = ['applied', 'requested', ...reviewStatuses] as const;
export type ActionStatus = (typeof actionStatuses)[number];

export const roles = ['owner', 'member', 'viewer'] as const;
export type Role = (typeof roles)[number];

export const errorTypes = [
  'rate_limit',
  'timeout',
  'authentication',
  'invalid_request',
  'context_length',
  'content_filter',
  'server_error',
  'network',
  'cancelled',
  'unknown',
] as const;
export type ErrorType = (typeof errorTypes)[number];

/** Span types that stand for one call of a model. */
export const modelSpanTypes: ReadonlySet<string> = new Set(['llm', 'retry', 'fallback']);
