import { usePolicies, usePolicyVersions } from '../use-policies.js';
import { TriggerCode } from './trigger-code.js';

/** A policy's trigger as it was at a version. The history is read only if the policy has changed since. */
export function PastTrigger({ policyId, version }: { policyId: string; version: number | null }) {
  const policies = usePolicies().data;
  const live = policies?.find((policy) => policy.id === policyId && policy.version === version);
  const history = usePolicyVersions(policyId, policies !== undefined && !live).data;
  const policy = live ?? history?.find((past) => past.version === version)?.policy;
  return policy && <TriggerCode source={policy.trigger} />;
}
