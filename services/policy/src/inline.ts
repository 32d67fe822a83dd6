import { actionIdOf } from '@andon/engine';
import type { Action, PolicyEvaluation } from '@andon/schemas/decisions';
import { maxTimeoutMs } from '@andon/schemas/policy';
import { actionIdPattern } from '@andon/schemas/reviews';
import type { InlineDecision } from '@andon/schemas/traces';
import {
  actionStatuses,
  actionTypes,
  boundaries,
  escalationReasons,
  modes,
  outcomes,
} from '@andon/schemas/vocabulary';

const idPattern = /^[\w.:-]{1,128}$/;
/** `act_` and the digits that lead a review's commands to its trace's partition. */
const traceDigitsEnd = 12;

const isOneOf = (words: readonly string[], value: unknown): boolean => words.includes(value as string);

const isIntegerIn = (value: unknown, min: number, max: number): boolean =>
  Number.isInteger(value) && (value as number) >= min && (value as number) <= max;

const hasRepeats = (values: string[]): boolean => new Set(values).size < values.length;

function evaluationProblem(evaluation: PolicyEvaluation): string | undefined {
  if (!idPattern.test(evaluation.id)) return 'id is not an id';
  if (!idPattern.test(evaluation.policy_id)) return 'policy_id is not an id';
  if (!isOneOf(modes, evaluation.mode)) return 'mode is not a mode';
  if (!isOneOf(modes, evaluation.effective_mode)) return 'effective_mode is not a mode';
  if (!isOneOf(outcomes, evaluation.outcome)) return 'outcome is not an outcome';
  if (evaluation.action_type !== null && !isOneOf(actionTypes, evaluation.action_type)) {
    return 'action_type is not an action';
  }
  return undefined;
}

function escalationProblem({ metadata }: Action): string | undefined {
  if (!isOneOf(escalationReasons, metadata.escalation_reason))
    return 'metadata.escalation_reason is not a reason';
  if (!isIntegerIn(metadata.retry_count, 0, 2 ** 31 - 1)) return 'metadata.retry_count is not a count';
  if (!isIntegerIn(metadata.timeout_ms, 1, maxTimeoutMs)) return 'metadata.timeout_ms is out of range';
  if (typeof metadata.queue !== 'string') return 'metadata.queue is not text';
  return typeof metadata.text === 'string' ? undefined : 'metadata.text is not text';
}

function actionProblem(action: Action, evaluations: PolicyEvaluation[], traceId: string): string | undefined {
  if (
    !actionIdPattern.test(action.id) ||
    !action.id.startsWith(actionIdOf(traceId).slice(0, traceDigitsEnd))
  ) {
    return 'id is not an action id of this trace';
  }
  if (!isOneOf(actionTypes, action.type)) return 'type is not an action';
  if (!isOneOf(actionStatuses, action.status)) return 'status is not a status';
  if (action.mode === 'dry-run') return 'mode is dry-run, which makes no action';
  const backed = evaluations.some(
    (evaluation) =>
      evaluation.outcome === 'fired' &&
      evaluation.policy_id === action.policy_id &&
      evaluation.effective_mode === action.mode &&
      evaluation.action_type === action.type,
  );
  if (!backed) return 'policy_id has no fired evaluation of the same mode and action';
  return action.type === 'escalate' ? escalationProblem(action) : undefined;
}

/** Why a decision that came with a span cannot be published. Its sender may be any Kafka producer. */
export function inlineProblem(decision: InlineDecision, traceId: string): string | undefined {
  const { boundary, decided_by, evaluations, actions } = decision;
  if (!isOneOf(boundaries, boundary)) return 'boundary is not a boundary';
  if (decided_by !== 'sdk' && decided_by !== 'check') return 'decided_by must be sdk or check';
  for (const [index, evaluation] of evaluations.entries()) {
    const problem = evaluationProblem(evaluation);
    if (problem) return `evaluations[${index}].${problem}`;
  }
  for (const [index, action] of actions.entries()) {
    const problem = actionProblem(action, evaluations, traceId);
    if (problem) return `actions[${index}].${problem}`;
  }
  if (hasRepeats(evaluations.map(({ id }) => id))) return 'evaluations repeat an id';
  if (hasRepeats(actions.map(({ id }) => id))) return 'actions repeat an id';
  return undefined;
}
