import { randomUUID } from 'node:crypto';
import { sha256 } from '@andon/audit-chain';
import type { WorkspaceConfig } from '@andon/control-client';
import { decide, neededScores, reviewRequestOf, type Subject, subjectOf, withDeferred } from '@andon/engine';
import type { Action } from '@andon/schemas/decisions';
import { derivedKey } from '@andon/service/secrets';
import type { Gateway } from '../gateway.js';
import type { Caller } from '../http/access.js';
import { invalidFields } from '../http/errors.js';
import { askHitl } from '../reviews/ask.js';
import type { Checked } from './encode.js';
import { blocked, boundaryOf, partOf } from './part.js';
import { presentAction, presentScores, stateAfter } from './reply.js';
import type { CheckRequest } from './shapes.js';
import { type CheckState, createStateSigner, firstState, isTaken } from './state.js';

const refuse = (field: string, message: string) => invalidFields([{ field, message }]);

/** The same request under the same configuration is the same span, so that sending it again fires nothing new. */
function spanIdOf(request: CheckRequest, state: CheckState, config: WorkspaceConfig): string {
  if (request.span_id && !isTaken(state, request.span_id, boundaryOf(request))) return request.span_id;
  if (!request.trace_id && !request.state) return randomUUID();
  return sha256(JSON.stringify([request, config.documents.seq, config.killSwitchSeq])).slice(0, 32);
}

function settle(action: Action, { retry_after_ms }: CheckRequest): void {
  if (action.type === 'retry' && retry_after_ms)
    action.metadata.delay_ms = Math.max(Number(action.metadata.delay_ms), retry_after_ms);
  // The caller performs only the verdict. A shadow call is left to downstream consumers.
  if (action.mode === 'shadow' && (action.type === 'retry' || action.type === 'fallback'))
    action.status = 'requested';
}

export function createChecker(gateway: Gateway): (caller: Caller, request: CheckRequest) => Promise<Checked> {
  const signer = createStateSigner(derivedKey(gateway.env, 'check state'));

  function stateOf({ workspaceId }: Caller, request: CheckRequest): CheckState {
    if (!request.state) return firstState(request.trace_id || randomUUID());
    const state = signer.read(workspaceId, request.state);
    if (!state) throw refuse('state', 'is not one that this workspace was given; pass it back unchanged');
    if (request.trace_id && request.trace_id !== state.trace_id)
      throw refuse('state', 'belongs to another trace');
    return state;
  }

  function openReview(caller: Caller, subject: Subject, action: Action, input: string | null) {
    const { output, operation } = subject;
    const origin = { ...subject, workspace_id: caller.workspaceId, decided_by: 'check' } as const;
    // It also keeps an approval from passing to other text that is checked under the same ids.
    const digest = sha256(
      JSON.stringify(operation ? [operation.name, operation.arguments] : [input, output]),
    );
    return askHitl(gateway, caller, {
      type: 'Open',
      request: { ...reviewRequestOf(origin, action), digest },
      content: { input, output, operation, detail: null },
    });
  }

  return async (caller, request) => {
    const { workspaceId, project } = caller;
    const boundary = boundaryOf(request);
    if (boundary === 'operation' && !request.operation)
      throw refuse('operation', 'is required at the operation boundary');
    const config = gateway.workspaces.get(workspaceId);
    const state = stateOf(caller, request);
    const spanId = spanIdOf(request, state, config);
    const nowMs = Date.now();
    const { part, span } = partOf(request, { workspaceId, project, state, spanId, nowMs });
    const subject = subjectOf(part, span, boundary);
    const { policies, deferred } = withDeferred(
      config.policySet,
      subject,
      config.suite.remote,
      config.killSwitches,
    );
    const needed = neededScores(policies, subject);
    const scores = needed.length === 0 ? [] : await gateway.scorer.score(workspaceId, subject, needed);

    const decision = decide({
      policies,
      // Read after scoring, so that a slow judge does not delay the brake.
      killSwitches: gateway.workspaces.get(workspaceId).killSwitches,
      subject,
      scores,
      depth: state.depth,
      decidedBy: 'check',
      random: Math.random,
    });
    const { evaluations, actions, enforced, attempt } = decision;
    for (const action of actions) settle(action, request);
    span.decisions = [{ boundary, decided_by: 'check', attempt, scores, evaluations, actions, deferred }];

    // The review comes first: one with no trace times out, while an escalation with no review would never close.
    const review =
      enforced?.type === 'escalate'
        ? await openReview(caller, subject, enforced, part.input ?? span.input)
        : undefined;
    await gateway.traces.write(
      caller,
      [enforced?.type === 'block' ? blocked(part, span, enforced) : part],
      nowMs,
    );

    return {
      trace_id: state.trace_id,
      verdict: enforced?.type ?? 'allow',
      action: enforced
        ? presentAction(
            enforced,
            config.policies.find(({ id }) => id === enforced.policy_id),
            review,
          )
        : undefined,
      scores: presentScores(subject, scores),
      span_id: spanId,
      evaluations,
      state: signer.write(workspaceId, stateAfter(state, subject, request.span_id || undefined, decision)),
    };
  };
}
