import {
  compilePolicies,
  type Depth,
  decide,
  initialDepth,
  type NewSubject,
  type PolicySet,
  type Subject,
  subjectOf,
} from '@andon/engine';
import type { JsonObject } from '@andon/schemas/avro';
import type { PolicyEvaluation } from '@andon/schemas/decisions';
import type { Policy } from '@andon/schemas/policy';
import type { Score, TracePart } from '@andon/schemas/traces';
import type { Flip } from './shapes.js';

/** How far the control loop has gone on one trace, under the live policies and with the draft among them. */
export interface Depths {
  live: Depth;
  proposed: Depth;
}

export const initialDepths: Depths = { live: initialDepth, proposed: initialDepth };

export interface Rehearsed {
  subject: Subject;
  /** The draft's, where the subject is in its scope. */
  evaluation: PolicyEvaluation | undefined;
  flip?: Pick<Flip, 'from' | 'to'>;
  depths: Depths;
}

const notYetRun = { output: null, error: null, error_type: null, end_ms: null, latency_ms: null, cost: null };

/** Whoever held the response did not know how the trace would end, nor what a tool would return. */
function asDecided(part: TracePart, { subject, inline }: NewSubject): Subject {
  if (!inline) return subject;
  const { span, decision } = inline;
  const beforeCall = decision.decided_by === 'sdk' && decision.boundary === 'operation';
  return subjectOf({ ...part, spans: [] }, beforeCall ? { ...span, ...notYetRun } : span, decision.boundary);
}

/** The holder of a response keeps its own count of attempts, and says where it stood. */
function depthAt(depth: Depth, attempt: number | undefined): Depth {
  if (attempt === undefined || attempt === depth.enforce.cascade) return depth;
  return { ...depth, enforce: attempt === 0 ? initialDepth.enforce : { ...depth.enforce, cascade: attempt } };
}

const isShadowCall = ({ inline, subject }: NewSubject): boolean =>
  inline?.decision.decided_by === 'sdk' &&
  (subject.metadata.andon as JsonObject | undefined)?.mode === 'shadow';

function setsOf(draft: Policy, live: readonly Policy[]) {
  const acting = live.filter(({ mode }) => mode !== 'dry-run');
  const callsModel = ({ action }: Policy) => action.type === 'retry' || action.type === 'fallback';
  return {
    live: compilePolicies(acting),
    proposed: compilePolicies([...acting.filter(({ id }) => id !== draft.id), draft]),
    draft: compilePolicies([draft]),
    /** The one that the draft replaces, and those that move a trace's depth. */
    telling: compilePolicies(acting.filter((policy) => policy.id === draft.id || callsModel(policy))),
  };
}

const noJitter = () => 0;

const decideAgain = (policies: PolicySet, subject: Subject, scores: readonly Score[], depth: Depth) =>
  decide({ policies, killSwitches: [], subject, scores, depth, decidedBy: 'stream', random: noJitter });

/** Decides stored subjects again, with and without a draft, as if no kill-switch had been engaged. */
export function createRehearsal(draft: Policy, policies: readonly Policy[]) {
  const isShadow = ({ mode }: Policy) => mode === 'shadow';
  const everyCall = setsOf(draft, policies);
  // In the SDK, only shadow policies judge the answer to a shadow call.
  const shadowCalls = isShadow(draft) && setsOf(draft, policies.filter(isShadow));

  return (part: TracePart, found: NewSubject, depths: Depths): Rehearsed | undefined => {
    const sets = isShadowCall(found) ? shadowCalls : everyCall;
    if (!sets) return undefined;
    const subject = asDecided(part, found);
    const held = found.inline?.decision;
    const scores = held ? [...held.scores, ...found.scores] : found.scores;
    const live = depthAt(depths.live, held?.attempt);
    const proposed = depths.proposed === depths.live ? live : depthAt(depths.proposed, held?.attempt);

    // Mostly nothing acts that could tell the two apart, and the other policies need not be run at all.
    if (live === proposed) {
      const [evaluation] = decideAgain(sets.draft, subject, scores, live).evaluations;
      if (!evaluation?.action_type && decideAgain(sets.telling, subject, scores, live).actions.length === 0)
        return { subject, evaluation, depths: live === depths.live ? depths : { live, proposed } };
    }
    const before = decideAgain(sets.live, subject, scores, live);
    const after = decideAgain(sets.proposed, subject, scores, proposed);
    const from = before.enforced?.type ?? 'allow';
    const to = after.enforced?.type ?? 'allow';
    return {
      subject,
      evaluation: after.evaluations.find(({ policy_id }) => policy_id === draft.id),
      flip: from === to ? undefined : { from, to },
      depths: { live: before.depth, proposed: after.depth },
    };
  };
}
