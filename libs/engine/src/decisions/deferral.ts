// A policy that cannot change a reply must not delay it. `/v1/check` leaves those that would to the stream.
import type { KillSwitchScope } from '@andon/schemas/killswitch';
import type { InlineDecision } from '@andon/schemas/traces';
import type { Subject } from '../subjects/subject.js';
import { type Decision, type DecisionInput, decide } from './decide.js';
import { narrowed, type PolicySet } from './policy-set.js';
import { inScope, isSwitchedOff, neededScores } from './scope.js';

/** Sets aside, by id, the policies that read a remote score which the verdict does not need. */
export function withDeferred(
  set: PolicySet,
  subject: Subject,
  remote: ReadonlySet<string>,
  killSwitches: readonly KillSwitchScope[],
): { policies: PolicySet; deferred: string[] } {
  if (remote.size === 0) return { policies: set, deferred: [] };
  const { boundary } = subject;
  const enforcing = narrowed(set, boundary, ({ mode }) => mode === 'enforce');
  const awaited = isSwitchedOff(killSwitches, subject) ? [] : neededScores(enforcing, subject);
  const delays = (name: string) =>
    remote.has(name) && !awaited.includes(name) && !Object.hasOwn(subject.scores, name);
  const deferred = set[boundary].policies
    .filter((policy) => policy.trigger.scoreNames.some(delays) && inScope(policy, subject))
    .map(({ id }) => id);
  return { policies: narrowed(set, boundary, ({ id }) => !deferred.includes(id)), deferred };
}

/** What is left to decide. */
export const deferredOf = (set: PolicySet, { boundary, deferred, evaluations }: InlineDecision): PolicySet =>
  narrowed(
    set,
    boundary,
    ({ id }) => deferred.includes(id) && !evaluations.some(({ policy_id }) => policy_id === id),
  );

/** The verdict has been given, so an enforcing policy acts as dry-run, as under a kill-switch. `depth` is from before it. */
export function decideDeferred(held: InlineDecision, input: DecisionInput): Decision {
  const { enforce, shadow } = input.depth;
  return decide({
    ...input,
    policies: deferredOf(input.policies, held),
    killSwitches: [{}],
    depth: { enforce: { ...enforce, cascade: held.attempt }, shadow },
  });
}
