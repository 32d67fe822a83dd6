import { planPolicies, type Step } from '@andon/policy-files/plan';
import type { FieldIssue } from '@andon/schemas/commands';
import type { PolicyCommand } from '@andon/schemas/control';
import { invalid } from '@andon/schemas/issues';
import type { AppliedPolicy, Policy, PolicySpec } from '@andon/schemas/policy';
import { type Change, combine, type Decision, type Situation } from './change.js';
import {
  archived,
  created,
  edited,
  livePolicies,
  maxLivePolicies,
  readSpec,
  tooManyPolicies,
} from './policies.js';

function changeFor(situation: Situation, step: Step, order: number): Change {
  if (step.change === 'create') return created(situation, step.after, order);
  if (step.change === 'update') return edited(situation, step.before, step.after);
  return step.change === 'archive' ? archived(situation, step.before) : { result: step.before };
}

export function applyPolicies(
  situation: Situation,
  { policies, prune }: Extract<PolicyCommand, { type: 'ApplyPolicies' }>,
): Decision {
  if (policies.length > maxLivePolicies) return { refusal: tooManyPolicies };
  const wanted = new Map<string, PolicySpec>();
  const issues: FieldIssue[] = [];
  for (const [index, policy] of policies.entries()) {
    const refuse = (issue: FieldIssue) =>
      issues.push({ ...issue, field: `policies[${index}].${issue.field}` });
    const read = readSpec(situation.state, policy);
    if ('issues' in read) read.issues.forEach(refuse);
    else if (wanted.has(read.spec.name)) refuse({ field: 'name', message: 'is given twice' });
    else wanted.set(read.spec.name, read.spec);
  }
  if (issues.length > 0) return { refusal: invalid(issues) };

  const steps = planPolicies(livePolicies(situation.state), [...wanted.values()], prune);
  if (steps.filter(({ change }) => change !== 'archive').length > maxLivePolicies)
    return { refusal: tooManyPolicies };
  const changes: Change[] = [];
  const applied = steps.map((step, order): AppliedPolicy => {
    const change = changeFor(situation, step, order);
    changes.push(change);
    const { id, name, version } = change.result as Policy;
    return { id, name, version, change: step.change };
  });
  return combine(changes, applied);
}
