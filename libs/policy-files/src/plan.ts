import { isDeepStrictEqual } from 'node:util';
import { type Policy, type PolicySpec, specOf } from '@andon/schemas/policy';

/** `unlisted` is a live policy that is not among those wanted, and stays. */
export type Step = { name: string } & (
  | { change: 'create'; after: PolicySpec }
  | { change: 'update' | 'unchanged'; before: Policy; after: PolicySpec }
  | { change: 'archive' | 'unlisted'; before: Policy }
);

/** What turns the live policies into those wanted. A policy is known by its name. */
export function planPolicies(live: readonly Policy[], wanted: readonly PolicySpec[], prune: boolean): Step[] {
  const left = new Map(live.map((policy) => [policy.name, policy]));
  const steps = wanted.map((after): Step => {
    const { name } = after;
    const before = left.get(name);
    if (!before) return { name, change: 'create', after };
    left.delete(name);
    return { name, change: isDeepStrictEqual(specOf(before), after) ? 'unchanged' : 'update', before, after };
  });
  for (const [name, before] of left) steps.push({ name, change: prune ? 'archive' : 'unlisted', before });
  return steps;
}
