import * as avro from './avro.js';
import {
  type ActionStatus,
  type ActionType,
  actionStatuses,
  actionTypes,
  boundaries,
  deciders,
  modes,
  outcomes,
} from './vocabulary.js';

const { boolean, int, long, map, nullable, oneOf, record, scalar, string } = avro;

const evaluationFields = {
  id: string,
  policy_id: string,
  policy_version: int,
  policy_name: string,
  matched: boolean,
  in_rollout: boolean,
  mode: oneOf(modes),
  effective_mode: oneOf(modes),
  outcome: oneOf(outcomes),
  /** What the policy did, or would have done had it been enforcing and won. */
  action_type: nullable(oneOf(actionTypes)),
  /** What the trigger read, by path. Long text is shortened. */
  values: map(scalar),
  error: nullable(string),
};
export const policyEvaluationRecord = record('PolicyEvaluation', evaluationFields);
export type PolicyEvaluation = avro.Infer<typeof policyEvaluationRecord>;

export const actionRecord = record('Action', {
  id: string,
  policy_id: string,
  policy_version: int,
  policy_name: string,
  type: oneOf(actionTypes),
  mode: oneOf(modes),
  status: oneOf(actionStatuses),
  /**
   * retry: `retry_count` (retries so far, this one included), `backoff_ms`, `delay_ms`. fallback: `model`.
   * block: `text`. escalate: `escalation_reason`, `retry_count`, `queue`, `timeout_ms`, `text`.
   */
  metadata: map(scalar),
});
export type Action = avro.Infer<typeof actionRecord>;

/** One flat record, so that consumers in any language read it without unions. `event` says which fields are set. */
export const decisionRecord = record('Decision', {
  event: oneOf(['policy_evaluation', 'action', 'review_outcome']),
  id: string,
  time_ms: long,
  workspace_id: string,
  project: nullable(string),
  environment: nullable(string),
  trace_id: string,
  span_id: nullable(string),
  boundary: oneOf(boundaries),
  decided_by: oneOf(deciders),
  /** Null for the outcome of a review that an agent's own control opened. */
  policy_id: nullable(string),
  policy_version: nullable(int),
  policy_name: string,
  mode: oneOf(modes),
  matched: nullable(boolean),
  in_rollout: nullable(boolean),
  effective_mode: nullable(oneOf(modes)),
  outcome: nullable(oneOf(outcomes)),
  action_type: nullable(oneOf(actionTypes)),
  values: map(scalar),
  error: nullable(string),
  /** The action's own id, or for a review outcome the id of its escalate action. */
  action_id: nullable(string),
  type: nullable(oneOf(actionTypes)),
  status: nullable(oneOf(actionStatuses)),
  metadata: map(scalar),
});
export type DecisionRecord = avro.Infer<typeof decisionRecord>;

export type DecisionOrigin = Pick<
  DecisionRecord,
  'time_ms' | 'workspace_id' | 'project' | 'environment' | 'trace_id' | 'span_id' | 'boundary' | 'decided_by'
>;

type ActionEvent<Name> = DecisionOrigin &
  Pick<DecisionRecord, 'id' | 'policy_id' | 'policy_version' | 'policy_name' | 'mode' | 'metadata'> & {
    event: Name;
    action_id: string;
    type: ActionType;
    status: ActionStatus;
  };

/** A decision with only the fields that its kind sets. */
export type DecisionEvent =
  | (DecisionOrigin & PolicyEvaluation & { event: 'policy_evaluation' })
  | ActionEvent<'action'>
  | ActionEvent<'review_outcome'>;

export function toDecisionEvent(decision: DecisionRecord): DecisionEvent {
  if (decision.event === 'policy_evaluation') {
    const { action_id, type, status, metadata, ...evaluation } = decision;
    return evaluation as DecisionEvent;
  }
  const { matched, in_rollout, effective_mode, outcome, action_type, values, error, ...action } = decision;
  return action as DecisionEvent;
}

/** The evaluation fields of a record that is not an evaluation. */
export const noEvaluation = {
  matched: null,
  in_rollout: null,
  effective_mode: null,
  outcome: null,
  action_type: null,
  values: {},
  error: null,
} as const;
