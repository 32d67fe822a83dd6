import { isDeepStrictEqual } from 'node:util';
import { checkTrigger } from '@andon/engine';
import { builtInEvaluators, checkRule } from '@andon/evaluators';
import type { JsonObject } from '@andon/schemas/avro';
import type { FieldIssue, Refusal } from '@andon/schemas/commands';
import {
  type EvaluatorCommand,
  type EvaluatorConfig,
  type EvaluatorSpec,
  evaluatorSpec,
  sharedEvaluator,
} from '@andon/schemas/evaluators';
import { conflict, fieldIssues, invalid, missing, plainMessages } from '@andon/schemas/issues';
import type { AuditNote, Decision, Situation } from './change.js';
import type { WorkspaceState } from './workspace-state.js';

const maxEvaluators = 100;

type Command<Type> = Extract<EvaluatorCommand, { type: Type }>;

/** The names that a trigger may put after `eval_score.`. */
export const evaluatorNames = (state: WorkspaceState): string[] => [
  ...new Set([...builtInEvaluators.keys(), ...state.all('evaluator').map(({ name }) => name)]),
];

function issueOf(name: string, spec: EvaluatorSpec): FieldIssue | undefined {
  if (spec.type === 'built_in' && !builtInEvaluators.has(name)) {
    return { field: 'name', message: `must be one of ${[...builtInEvaluators.keys()].join(', ')}` };
  }
  if (spec.type === 'llm_judge' && (spec.rubric === undefined) === (spec.preset === undefined)) {
    return { field: 'rubric', message: 'give either a rubric or a preset' };
  }
  return checkRule(spec);
}

function changedFields(before: EvaluatorConfig, after: EvaluatorConfig): string[] {
  const fieldsOf = ({ spec, sealed_secret }: EvaluatorConfig): JsonObject => ({
    ...spec,
    api_key: sealed_secret,
  });
  const [old, current] = [fieldsOf(before), fieldsOf(after)];
  return Object.keys({ ...old, ...current }).filter(
    (field) => !isDeepStrictEqual(old[field], current[field]),
  );
}

function noteOf(name: string, before?: EvaluatorConfig, after?: EvaluatorConfig): AuditNote {
  const edit = after ? 'evaluator.updated' : 'evaluator.removed';
  return {
    event: before ? edit : 'evaluator.created',
    resource: { type: 'evaluator', id: name, name },
    data: {
      before: before ? sharedEvaluator(before) : null,
      after: after ? sharedEvaluator(after) : null,
      ...(before && after && { changed: changedFields(before, after) }),
    },
  };
}

const outdated = ({ version }: EvaluatorConfig): Refusal =>
  conflict('version_conflict', `Someone else changed this evaluator first: it is at version ${version}.`);

function clashOf(
  stored: EvaluatorConfig | undefined,
  { name, replaces }: Command<'SaveEvaluator'>,
): Refusal | undefined {
  if (replaces) {
    if (!stored) return missing('evaluator');
    const same = stored.version === replaces.version && stored.created_at === replaces.created_at;
    return same ? undefined : outdated(stored);
  }
  // Settings for a built-in evaluator do not keep another from taking its name.
  if (!stored || stored.spec.type === 'built_in') return undefined;
  return conflict('name_taken', `An evaluator is already named "${name}".`, [
    { field: 'name', message: 'is taken' },
  ]);
}

export function saveEvaluator({ state, now }: Situation, command: Command<'SaveEvaluator'>): Decision {
  const { name, sealed_secret } = command;
  const parsed = evaluatorSpec.safeParse(command.spec, plainMessages);
  if (!parsed.success) return { refusal: invalid(fieldIssues(parsed.error)) };
  const issue = issueOf(name, parsed.data);
  if (issue) return { refusal: invalid([issue]) };
  const before = state.get('evaluator', name);
  const refusal = clashOf(before, command);
  if (refusal) return { refusal };
  if (!before && state.all('evaluator').length >= maxEvaluators) {
    return {
      refusal: conflict('too_many_evaluators', `A workspace holds at most ${maxEvaluators} evaluators.`),
    };
  }

  const after: EvaluatorConfig = {
    name,
    version: (before?.version ?? 0) + 1,
    spec: parsed.data,
    sealed_secret,
    created_at: before?.created_at ?? now,
    updated_at: now,
  };
  if (before && changedFields(before, after).length === 0) return { result: before };
  return {
    result: after,
    writes: [{ kind: 'evaluator', id: name, body: after }],
    audit: [noteOf(name, before, after)],
  };
}

/** The live policies whose triggers hold now and would not without this evaluator. */
function policiesThatNeed(state: WorkspaceState, name: string) {
  const names = evaluatorNames(state);
  const remaining = names.filter((other) => other !== name || builtInEvaluators.has(name));
  return state
    .all('policy')
    .filter(({ archived_at, trigger }) => archived_at === null && trigger.includes(name))
    .filter(({ trigger }) => checkTrigger(trigger, remaining) && !checkTrigger(trigger, names))
    .map((policy) => ({ id: policy.id, name: policy.name }));
}

export function removeEvaluator(
  { state }: Situation,
  { name, if_version }: Command<'RemoveEvaluator'>,
): Decision {
  const before = state.get('evaluator', name);
  if (!before) {
    const builtIn = conflict(
      'built_in',
      'A built-in evaluator cannot be removed. Set its run to when_needed.',
    );
    return { refusal: builtInEvaluators.has(name) ? builtIn : missing('evaluator') };
  }
  if (if_version !== undefined && if_version !== before.version) return { refusal: outdated(before) };
  const policies = policiesThatNeed(state, name);
  if (policies.length > 0) {
    const listed = policies.map((policy) => `"${policy.name}"`).join(', ');
    const message = `Live policies read this evaluator: ${listed}. Edit or archive them first.`;
    return { refusal: conflict('evaluator_in_use', message, { policies }) };
  }
  return {
    result: before,
    writes: [{ kind: 'evaluator', id: name, body: null }],
    audit: [noteOf(name, before)],
  };
}
