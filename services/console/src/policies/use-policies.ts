import type { Actor } from '@andon/schemas/audit';
import type { Policy, PolicyDraft } from '@andon/schemas/policy';
import { useQuery } from '@tanstack/react-query';
import { usePagedList, useWholeList } from '../api/lists.js';
import { request } from '../api/request.js';
import { useChange } from '../api/use-change.js';

interface PolicyVersion {
  version: number;
  time: string;
  event: string;
  actor: Actor;
  policy: Policy;
  previous: Policy | null;
}

export const policyPath = (id: string): string => `/policies/${encodeURIComponent(id)}`;

const touched = ['policies', 'audit'];

export const usePolicies = (archived = false) =>
  useWholeList<Policy>('policies', '/v1/policies', { archived });

export const usePolicy = (id: string) =>
  useQuery({
    queryKey: ['policies', id],
    queryFn: () => request<Policy>('GET', `/v1${policyPath(id)}`),
    refetchInterval: 5000,
    // An editor must not open on a version from an earlier visit.
    gcTime: 0,
  });

export const usePolicyVersions = (id: string, enabled = true) =>
  usePagedList<PolicyVersion>('policies', `/v1${policyPath(id)}/versions`, {}, { enabled });

/** PATCH keeps what it is not given, and null restores a default. */
const unset = { description: null, max_retry_depth: null, max_cascade_depth: null };

export const useSavePolicy = () =>
  useChange(touched, ({ draft, replaces }: { draft: PolicyDraft; replaces?: Policy }) =>
    replaces
      ? request<Policy>('PATCH', `/v1${policyPath(replaces.id)}`, {
          body: { ...unset, ...JSON.parse(JSON.stringify(draft)) },
          version: replaces.version,
        })
      : request<Policy>('POST', '/v1/policies', { body: draft }),
  );

export const useArchivePolicy = () =>
  useChange(touched, ({ id, version }: Policy) => request('DELETE', `/v1${policyPath(id)}`, { version }));
