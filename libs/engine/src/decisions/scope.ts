import type { KillSwitchScope } from '@andon/schemas/killswitch';
import type { Subject } from '../subjects/subject.js';
import { equals, lookUp } from '../triggers/values.js';
import type { CompiledPolicy, PolicySet } from './policy-set.js';

/** The part of a subject that scopes look at, all of which is known before the call is made. */
type Placement = Pick<Subject, 'boundary' | 'project' | 'environment' | 'model' | 'metadata'>;

export function inScope(policy: CompiledPolicy, placement: Placement): boolean {
  if (policy.project !== null && policy.project !== placement.project) return false;
  if (policy.environment !== null && policy.environment !== placement.environment) return false;
  if (policy.model !== null && policy.model !== placement.model) return false;
  for (const { keys, value } of policy.metadata) {
    if (!equals(lookUp(placement.metadata, keys), value)) return false;
  }
  return true;
}

export const isSwitchedOff = (killSwitches: readonly KillSwitchScope[], placement: Placement): boolean =>
  killSwitches.some(
    ({ project, environment }) =>
      (project === undefined || project === placement.project) &&
      (environment === undefined || environment === placement.environment),
  );

export const anyInScope = (set: PolicySet, placement: Placement): boolean =>
  set[placement.boundary].policies.some((policy) => inScope(policy, placement));

/** Whether a policy could replace the response, which must then be held until it is decided. */
export const anyEnforcing = (
  set: PolicySet,
  placement: Placement,
  killSwitches: readonly KillSwitchScope[],
): boolean =>
  !isSwitchedOff(killSwitches, placement) &&
  set[placement.boundary].policies.some(
    (policy) => policy.mode === 'enforce' && policy.rolloutPct > 0 && inScope(policy, placement),
  );

/** The scores that triggers in scope read and the sender did not supply. */
export function neededScores(
  set: PolicySet,
  subject: Placement & Pick<Subject, 'scores'>,
): readonly string[] {
  const needed: string[] = [];
  for (const policy of set[subject.boundary].policies) {
    if (policy.trigger.scoreNames.length === 0 || !inScope(policy, subject)) continue;
    for (const name of policy.trigger.scoreNames) {
      if (!needed.includes(name) && !Object.hasOwn(subject.scores, name)) needed.push(name);
    }
  }
  return needed;
}
