import type { WorkspaceConfig } from '@andon/control-client';
import { checkTrigger } from '@andon/engine';
import { type Policy, withCaps } from '@andon/schemas/policy';
import { presentAll } from '../evaluators/present.js';
import { invalidFields } from '../http/errors.js';
import type { BacktestRequest } from './shapes.js';

/** The policy that saving the draft would give, and the one whose id, and so whose rollout, it keeps. */
export function draftOf(
  config: WorkspaceConfig,
  { id, version, created_at, updated_at, archived_at, name, ...fields }: BacktestRequest['policy'],
  now: string,
): { draft: Policy; replaced: Policy | undefined } {
  const problem = checkTrigger(fields.trigger, presentAll(config.evaluators).keys());
  if (problem) throw invalidFields([{ field: 'policy.trigger', ...problem }]);
  const replaced =
    id === undefined
      ? config.policies.find((policy) => policy.name === name)
      : config.documents.all('policy').get(id);
  if (id !== undefined && !replaced)
    throw invalidFields([{ field: 'policy.id', message: 'is not a policy of this workspace' }]);
  const draft = {
    ...withCaps({ ...fields, name: name ?? 'Draft' }),
    id: replaced?.id ?? 'draft',
    version: (replaced?.version ?? 0) + 1,
    created_at: replaced?.created_at ?? now,
    updated_at: now,
    archived_at: null,
  };
  return { draft, replaced };
}
