import { isDeepStrictEqual } from 'node:util';
import { checkTrigger } from '@andon/engine';
import type { JsonObject } from '@andon/schemas/avro';
import type { FieldIssue, Refusal } from '@andon/schemas/commands';
import type { PolicyCommand } from '@andon/schemas/control';
import { conflict, fieldIssues, invalid, missing, plainMessages } from '@andon/schemas/issues';
import { type Policy, type PolicySpec, policyDraft, specOf, withCaps } from '@andon/schemas/policy';
import type { Change, Decision, Situation } from './change.js';
import { evaluatorNames } from './evaluators.js';
import type { WorkspaceState } from './workspace-state.js';

export const maxLivePolicies = 1000;

type Command<Type> = Extract<PolicyCommand, { type: Type }>;

export const livePolicies = (state: WorkspaceState): Policy[] =>
  state.all('policy').filter(({ archived_at }) => archived_at === null);

export const tooManyPolicies = conflict(
  'too_many_policies',
  `A workspace holds at most ${maxLivePolicies} live policies.`,
);

export function readSpec(
  state: WorkspaceState,
  input: unknown,
): { spec: PolicySpec } | { issues: FieldIssue[] } {
  const parsed = policyDraft.safeParse(input, plainMessages);
  if (!parsed.success) return { issues: fieldIssues(parsed.error) };
  const issue = checkTrigger(parsed.data.trigger, evaluatorNames(state));
  return issue ? { issues: [{ field: 'trigger', ...issue }] } : { spec: withCaps(parsed.data) };
}

function nameClash(state: WorkspaceState, name: string, ownId?: string): Refusal | undefined {
  const other = livePolicies(state).find((policy) => policy.name === name && policy.id !== ownId);
  return (
    other &&
    conflict('name_taken', `A live policy is already named "${name}".`, [
      { field: 'name', message: `is taken by ${other.id}` },
    ])
  );
}

function recorded(before: Policy | null, after: Policy): Change {
  const onlyRollout =
    before && isDeepStrictEqual({ ...specOf(before), rollout_pct: after.rollout_pct }, specOf(after));
  const edit = onlyRollout ? 'policy.rollout_changed' : 'policy.updated';
  return {
    result: after,
    writes: [{ kind: 'policy', id: after.id, body: after }],
    audit: [
      {
        event: before === null ? 'policy.created' : after.archived_at ? 'policy.archived' : edit,
        resource: { type: 'policy', id: after.id, name: after.name },
        data: { before, after },
      },
    ],
  };
}

/** `order` is the policy's place among those that one command creates. */
export function created({ state, now, newId }: Situation, spec: PolicySpec, order = 0): Change {
  // The oldest policy wins a tie, so no two may share a creation time.
  const newestMs = state.all('policy').reduce((ms, policy) => Math.max(ms, Date.parse(policy.created_at)), 0);
  const time = new Date(Math.max(Date.parse(now), newestMs + 1) + order).toISOString();
  return recorded(null, {
    id: newId('pol'),
    version: 1,
    ...spec,
    created_at: time,
    updated_at: time,
    archived_at: null,
  });
}

export function edited({ now }: Situation, before: Policy, spec: PolicySpec): Change {
  if (isDeepStrictEqual(specOf(before), spec)) return { result: before };
  const { id, version, created_at } = before;
  return recorded(before, {
    id,
    version: version + 1,
    ...spec,
    created_at,
    updated_at: now,
    archived_at: null,
  });
}

export const archived = ({ now }: Situation, before: Policy): Change =>
  recorded(before, { ...before, version: before.version + 1, updated_at: now, archived_at: now });

export function createPolicy(situation: Situation, { policy }: Command<'CreatePolicy'>): Decision {
  const read = readSpec(situation.state, policy);
  if ('issues' in read) return { refusal: invalid(read.issues) };
  const refusal = nameClash(situation.state, read.spec.name);
  if (refusal) return { refusal };
  if (livePolicies(situation.state).length >= maxLivePolicies) return { refusal: tooManyPolicies };
  return created(situation, read.spec);
}

function findCurrent(
  state: WorkspaceState,
  id: string,
  ifVersion?: number,
): { policy: Policy } | { refusal: Refusal } {
  const policy = state.get('policy', id);
  if (!policy) return { refusal: missing('policy') };
  if (ifVersion === undefined || ifVersion === policy.version) return { policy };
  const message = `Someone else changed this policy first: it is at version ${policy.version}, not ${ifVersion}.`;
  return { refusal: conflict('version_conflict', message, { current: policy }) };
}

/** Each field given replaces the policy's, and null restores its default. */
function patched(before: Policy, patch: JsonObject): JsonObject {
  // A caller may send back the whole policy that it read.
  const { id, version, created_at, updated_at, archived_at, ...fields } = patch;
  const { max_retry_depth, max_cascade_depth, ...kept } = specOf(before);
  const given = fields.action;
  const partial = typeof given === 'object' && given !== null && !('type' in given);
  const action = (partial ? { ...before.action, ...given } : (given ?? before.action)) as JsonObject;
  const cascadeIsDefault = max_cascade_depth === withCaps({ ...kept, max_retry_depth }).max_cascade_depth;
  const merged = {
    ...kept,
    ...(action.type === 'retry' && { max_retry_depth }),
    // A cascade cap left at its default follows the retry cap.
    ...(!cascadeIsDefault && { max_cascade_depth }),
    ...fields,
    action,
  };
  return Object.fromEntries(
    Object.entries(merged).filter(([, value]) => value !== null && value !== undefined),
  );
}

export function editPolicy(situation: Situation, { id, patch, if_version }: Command<'EditPolicy'>): Decision {
  const found = findCurrent(situation.state, id, if_version);
  if ('refusal' in found) return found;
  if (found.policy.archived_at)
    return { refusal: conflict('archived', 'An archived policy cannot be edited.') };
  const read = readSpec(situation.state, patched(found.policy, patch));
  if ('issues' in read) return { refusal: invalid(read.issues) };
  const refusal = nameClash(situation.state, read.spec.name, id);
  return refusal ? { refusal } : edited(situation, found.policy, read.spec);
}

export function archivePolicy(situation: Situation, { id, if_version }: Command<'ArchivePolicy'>): Decision {
  const found = findCurrent(situation.state, id, if_version);
  if ('refusal' in found) return found;
  return found.policy.archived_at ? { result: found.policy } : archived(situation, found.policy);
}
