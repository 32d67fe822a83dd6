import { checkTrigger } from '@andon/engine';
import { builtInEvaluators } from '@andon/evaluators';
import { describeIssues, fieldIssues, plainMessages } from '@andon/schemas/issues';
import { type Policy, policyDraft, withCaps } from '@andon/schemas/policy';
import { AndonError } from '../errors.js';
import type { TestPolicy } from './types.js';

/** Refuses what the server would refuse. The first policy counts as the oldest. */
export function localPolicies(given: TestPolicy[], evaluatorNames: string[]): Policy[] {
  return given.map(({ id, ...fields }, index) => {
    const invalid = (why: string) =>
      new AndonError('invalid_policy', `Policy "${fields.name ?? index}": ${why}`);
    const draft = policyDraft.safeParse(fields, plainMessages);
    if (!draft.success) throw invalid(describeIssues(fieldIssues(draft.error)));
    if (given.findIndex(({ name }) => name === fields.name) < index) throw invalid('the name is taken.');
    const problem = checkTrigger(
      draft.data.trigger,
      new Set([...builtInEvaluators.keys(), ...evaluatorNames]),
    );
    if (problem) throw invalid(problem.message);

    const time = new Date(index).toISOString();
    const stored = { version: 1, created_at: time, updated_at: time, archived_at: null };
    return { ...withCaps(draft.data), ...stored, id: id ?? `local:${fields.name}` };
  });
}
