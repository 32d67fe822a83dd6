// A policy that cannot change a reply must not delay it. `/v1/check` leaves those that would to the stream.
import type { InlineDecision } from '@andon/schemas/traces';
import type { Boundary } from '@andon/schemas/vocabulary';
import type { Subject } from '../subjects/subject.js';
import type { CompiledPolicy, PolicySet } from './policy-set.js';
import { inScope, neededScores } from './scope.js';

const narrowed = (
  set: PolicySet,
  boundary: Boundary,
  keeps: (policy: CompiledPolicy) => boolean,
): PolicySet => ({
  ...set,
  [boundary]: { policies: set[boundary].policies.filter(keeps), compiler: set[boundary].compiler },
});

/** Sets aside, by id, the shadow and dry-run policies that read a remote score which no enforcing policy waits for. */
export function withDeferred(
  set: PolicySet,
  subject: Subject,
  remote: ReadonlySet<string>,
): { policies: PolicySet; deferred: string[] } {
  if (remote.size === 0) return { policies: set, deferred: [] };
  const { boundary } = subject;
  const awaited = neededScores(
    narrowed(set, boundary, ({ mode }) => mode === 'enforce'),
    subject,
  );
  const delays = (name: string) =>
    remote.has(name) && !awaited.includes(name) && !Object.hasOwn(subject.scores, name);
  const deferred = set[boundary].policies
    .filter((policy) => policy.trigger.scoreNames.some(delays) && inScope(policy, subject))
    .map(({ id }) => id);
  return { policies: narrowed(set, boundary, ({ id }) => !deferred.includes(id)), deferred };
}

/** What is left to decide. A policy that has begun to enforce since is passed over: the verdict was given. */
export const deferredOf = (set: PolicySet, { boundary, deferred, evaluations }: InlineDecision): PolicySet =>
  narrowed(
    set,
    boundary,
    ({ id, mode }) =>
      mode !== 'enforce' && deferred.includes(id) && !evaluations.some(({ policy_id }) => policy_id === id),
  );
