import { assertValid, readPolicyFiles } from '@andon/policy-files';
import type { PolicySpec } from '@andon/schemas/policy';
import type { Api } from '../api.js';

export const evaluatorsOf = (api: Api) => api.list<{ name: string; type: string }>('/v1/evaluators');

/** The files' policies, checked against the workspace's evaluators here, where a problem has a line. */
export async function wantedPolicies(paths: string[], api: Api): Promise<PolicySpec[]> {
  const contents = await readPolicyFiles(paths);
  assertValid(
    contents,
    (await evaluatorsOf(api)).map(({ name }) => name),
  );
  if (!contents.listsPolicies) throw new Error('The files have no `policies:`.');
  return contents.policies.map(({ value }) => value);
}
