import type { Action, PolicyEvaluation } from '@andon/schemas/decisions';
import type { KillSwitchScope } from '@andon/schemas/killswitch';
import type { Policy } from '@andon/schemas/policy';
import type { Score } from '@andon/schemas/traces';
import type { ActionType } from '@andon/schemas/vocabulary';
import { Reading } from '../triggers/trigger.js';
import { actionOf, actionTypeOf, nextStep, type Occasion, type Step } from './actions.js';
import { type Depth, depthAfter } from './depth.js';
import { evaluationIdPrefix, type Hash, hashOf, rolloutBucket } from './ids.js';
import type { PolicySet } from './policy-set.js';
import { inScope, isSwitchedOff } from './scope.js';

export interface DecisionInput extends Occasion {
  policies: PolicySet;
  /** The switches that are engaged. */
  killSwitches: readonly KillSwitchScope[];
  /** Computed scores. The subject's supplied ones come first. */
  scores: readonly Score[];
  depth: Depth;
}

export interface Decision {
  /** One for each policy in scope, oldest policy first. Several may share one `values` object. */
  evaluations: PolicyEvaluation[];
  /** The enforced action, if any, then those of shadow policies. */
  actions: Action[];
  enforced: Action | null;
  /** For the trace's next decision. */
  depth: Depth;
  /** Enforced retries and fallbacks before this decision: what a trigger reads as `attempt`. */
  attempt: number;
}

interface Contender {
  policy: Policy;
  step: Step;
  evaluation: PolicyEvaluation;
}

const severity: Record<ActionType, number> = { block: 3, escalate: 2, fallback: 1, retry: 0 };

/** Policies are visited oldest first, so a tie goes to the one that leads. */
function outranks(policy: Policy, step: Step, leader: Contender): boolean {
  if (policy.priority !== leader.policy.priority) return policy.priority > leader.policy.priority;
  return severity[actionTypeOf(step)] > severity[actionTypeOf(leader.step)];
}

export function decide(input: DecisionInput): Decision {
  const { subject, scores, depth } = input;
  const { policies, compiler } = input.policies[subject.boundary];
  const attempt = depth.enforce.cascade;
  // Made at its full length, since growing it costs more than evaluating a simple trigger.
  const evaluations = new Array<PolicyEvaluation>(policies.length);
  let count = 0;
  const actions: Action[] = [];
  if (policies.length === 0) return { evaluations, actions, enforced: null, depth, attempt };

  const reading = new Reading({ subject, scores, attempt }, compiler);
  const switchedOff = isSwitchedOff(input.killSwitches, subject);
  const idPrefix = evaluationIdPrefix(subject.trace_id, subject.span_id, subject.boundary);
  let traceHash: Hash | undefined;
  let sessionHash: Hash | undefined;
  let leader: Contender | undefined;

  for (const compiled of policies) {
    if (!inScope(compiled, subject)) continue;
    const { source: policy, trigger, mode } = compiled;
    const values = reading.read(trigger);
    const answer = trigger.test(reading.slots);

    let inRollout = true;
    if (compiled.rolloutPct < 100) {
      traceHash ??= hashOf([subject.trace_id]);
      sessionHash ??= subject.session_id ? hashOf([subject.session_id]) : traceHash;
      const unit = policy.rollout_by === 'session' ? sessionHash : traceHash;
      inRollout = rolloutBucket(compiled.hash, unit) < compiled.rolloutPct;
    }

    const evaluation: PolicyEvaluation = {
      id: idPrefix + compiled.idSuffix,
      policy_id: compiled.id,
      policy_version: compiled.version,
      policy_name: compiled.name,
      matched: answer ?? policy.on_error === 'fire',
      in_rollout: inRollout,
      mode,
      effective_mode: switchedOff && mode === 'enforce' ? 'dry-run' : mode,
      outcome: answer === null ? 'error' : 'not_matched',
      action_type: null,
      values,
      error: answer === null ? reading.whyUnknown(trigger) : null,
    };
    evaluations[count++] = evaluation;
    if (!evaluation.matched) continue;

    const step = inRollout ? nextStep(policy, mode === 'shadow' ? depth.shadow : depth.enforce) : null;
    if (step === null) {
      evaluation.outcome = inRollout ? 'exhausted' : 'not_in_rollout';
      continue;
    }
    evaluation.action_type = actionTypeOf(step);
    if (evaluation.effective_mode === 'dry-run') {
      evaluation.outcome = 'dry_run';
    } else if (mode === 'shadow') {
      evaluation.outcome = 'fired';
      actions.push(actionOf(policy, step, depth.shadow, input));
    } else {
      evaluation.outcome = 'superseded';
      if (!leader || outranks(policy, step, leader)) leader = { policy, step, evaluation };
    }
  }

  evaluations.length = count;
  let enforced: Action | null = null;
  if (leader) {
    leader.evaluation.outcome = 'fired';
    enforced = actionOf(leader.policy, leader.step, depth.enforce, input);
    actions.unshift(enforced);
  }
  return { evaluations, actions, enforced, depth: depthAfter(depth, actions), attempt };
}
