import { reviewRequestOf } from '@andon/engine';
import { systemActor } from '@andon/schemas/audit';
import {
  type Action,
  type DecisionOrigin,
  type DecisionRecord,
  noEvaluation,
  type PolicyEvaluation,
} from '@andon/schemas/decisions';
import { reviewCommandKey } from '@andon/schemas/reviews';
import { topics } from '@andon/schemas/topics';
import { traceKey } from '@andon/schemas/traces';
import { type Outgoing, outgoing } from '@andon/stream';
import type { Verdict } from './verdicts.js';

const actor = systemActor('policy');
const noMetadata = {};

/** Spelled out, because this runs for every policy on every span and spreading two objects is much slower. */
const evaluationEvent = (origin: DecisionOrigin, evaluation: PolicyEvaluation): DecisionRecord => ({
  event: 'policy_evaluation',
  id: evaluation.id,
  time_ms: origin.time_ms,
  workspace_id: origin.workspace_id,
  project: origin.project,
  environment: origin.environment,
  trace_id: origin.trace_id,
  span_id: origin.span_id,
  boundary: origin.boundary,
  decided_by: origin.decided_by,
  policy_id: evaluation.policy_id,
  policy_version: evaluation.policy_version,
  policy_name: evaluation.policy_name,
  mode: evaluation.mode,
  matched: evaluation.matched,
  in_rollout: evaluation.in_rollout,
  effective_mode: evaluation.effective_mode,
  outcome: evaluation.outcome,
  action_type: evaluation.action_type,
  values: evaluation.values,
  error: evaluation.error,
  action_id: null,
  type: null,
  status: null,
  metadata: noMetadata,
});

const actionEvent = (origin: DecisionOrigin, action: Action): DecisionRecord => ({
  event: 'action',
  ...origin,
  ...noEvaluation,
  ...action,
  action_id: action.id,
});

/** Whoever holds a response opens its review, since it has to wait for it. */
const opensReview = (origin: DecisionOrigin, action: Action): boolean =>
  action.type === 'escalate' && (origin.decided_by === 'stream' || action.mode === 'shadow');

function openCommand({ origin, subject }: Verdict, action: Action): Outgoing {
  const { input, output, operation } = subject;
  return outgoing(topics.approvalCommands, reviewCommandKey(origin.workspace_id, action.id), {
    request_id: null,
    workspace_id: origin.workspace_id,
    actor,
    expires_ms: null,
    command: {
      type: 'Open',
      request: reviewRequestOf(origin, action),
      content: { input, output, operation, detail: null },
    },
  });
}

/** Evaluations, then actions. */
export function recordsOf(verdict: Verdict): Outgoing[] {
  const { origin, evaluations, actions } = verdict;
  const key = traceKey(origin.workspace_id, origin.trace_id);
  const records = evaluations.map((evaluation) =>
    outgoing(topics.decisions, key, evaluationEvent(origin, evaluation)),
  );
  for (const action of actions) {
    records.push(outgoing(topics.decisions, key, actionEvent(origin, action)));
    if (opensReview(origin, action)) records.push(openCommand(verdict, action));
  }
  return records;
}
