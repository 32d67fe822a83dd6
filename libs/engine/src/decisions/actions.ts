import type { Action } from '@andon/schemas/decisions';
import type { Policy } from '@andon/schemas/policy';
import type { ActionType, DecidedBy } from '@andon/schemas/vocabulary';
import type { Subject } from '../subjects/subject.js';
import { type Counters, retriesOf } from './depth.js';
import { actionIdOf } from './ids.js';

const maxDelayMs = 60_000;

/** A policy's own action, or the cap that turns it into an escalation. */
export type Step = ActionType | 'retry_threshold_exceeded' | 'cascade_depth_exhausted';

export const actionTypeOf = (step: Step): ActionType =>
  step === 'retry_threshold_exceeded' || step === 'cascade_depth_exhausted' ? 'escalate' : step;

/** What a matching policy does next on a trace, or null where it has nothing left. */
export function nextStep(policy: Policy, counters: Counters): Step | null {
  const { action } = policy;
  if (action.type === 'block' || action.type === 'escalate') return action.type;
  if (counters.spent.includes(policy.id)) return null;
  if (action.type === 'retry') {
    const retries = retriesOf(counters, policy.id);
    if (retries >= (policy.max_retry_depth ?? Number.POSITIVE_INFINITY)) return 'retry_threshold_exceeded';
    if (retries >= (action.attempts ?? Number.POSITIVE_INFINITY)) return null;
  }
  return counters.cascade >= policy.max_cascade_depth ? 'cascade_depth_exhausted' : action.type;
}

export interface Occasion {
  subject: Subject;
  decidedBy: DecidedBy;
  /** From 0 up to 1, like `Math.random`. It only spreads the delays of retries. */
  random: () => number;
}

function metadataOf(
  policy: Policy,
  step: Step,
  counters: Counters,
  random: () => number,
): Action['metadata'] {
  const { action } = policy;
  if (action.type === 'block') return { text: action.text ?? policy.text };
  if (action.type === 'fallback' && step === 'fallback') return { model: action.model };
  const retries = retriesOf(counters, policy.id);
  if (action.type === 'retry' && step === 'retry') {
    const ceilingMs = Math.min(action.backoff_ms * 2 ** retries, maxDelayMs);
    const delayMs = Math.round((ceilingMs * (1 + random())) / 2);
    return { retry_count: retries + 1, backoff_ms: action.backoff_ms, delay_ms: delayMs };
  }
  const own = action.type === 'escalate' ? action : undefined;
  const retriesOnTrace = Object.values(counters.retries).reduce((sum, count) => sum + count, 0);
  return {
    escalation_reason: own ? 'policy' : step,
    retry_count: step === 'retry_threshold_exceeded' ? retries : retriesOnTrace,
    queue: own?.queue ?? 'default',
    timeout_ms: own?.timeout_ms ?? policy.timeout_ms,
    text: own?.text ?? policy.text,
  };
}

export function actionOf(policy: Policy, step: Step, counters: Counters, occasion: Occasion): Action {
  const { subject, decidedBy, random } = occasion;
  const type = actionTypeOf(step);
  return {
    id: actionIdOf(subject.trace_id, subject.span_id, subject.boundary, policy.id),
    policy_id: policy.id,
    policy_version: policy.version,
    policy_name: policy.name,
    type,
    mode: policy.mode,
    status: type === 'escalate' ? 'pending_approval' : decidedBy === 'stream' ? 'requested' : 'applied',
    metadata: metadataOf(policy, step, counters, random),
  };
}
