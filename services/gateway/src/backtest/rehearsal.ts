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
import type { TracePart } from '@andon/schemas/traces';
import type { ActionType } from '@andon/schemas/vocabulary';

export type Verdict = ActionType | 'allow';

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
  from: Verdict;
  to: Verdict;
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

const isShadowCall = ({ inline }: NewSubject): boolean =>
  inline?.decision.decided_by === 'sdk' &&
  (inline.span.metadata.andon as JsonObject | undefined)?.mode === 'shadow';

function setsOf(draft: Policy, live: readonly Policy[]) {
  const acting = live.filter(({ mode }) => mode !== 'dry-run');
  return {
    live: compilePolicies(acting),
    proposed: compilePolicies([...acting.filter(({ id }) => id !== draft.id), draft]),
  };
}

/** Decides stored subjects again, with and without a draft, as if no kill-switch had been engaged. */
export function createRehearsal(draft: Policy, live: readonly Policy[]) {
  const isShadow = ({ mode }: Policy) => mode === 'shadow';
  const everyCall = { ...setsOf(draft, live), alone: compilePolicies([draft]) };
  // In the SDK, only shadow policies judge the answer to a shadow call.
  const shadowCalls = isShadow(draft) && { ...setsOf(draft, live.filter(isShadow)), alone: everyCall.alone };

  return (part: TracePart, found: NewSubject, depths: Depths): Rehearsed | undefined => {
    const sets = isShadowCall(found) ? shadowCalls : everyCall;
    if (!sets) return undefined;
    const subject = asDecided(part, found);
    const held = found.inline?.decision;
    const scores = held ? [...held.scores, ...found.scores] : found.scores;
    const under = (policies: PolicySet, depth: Depth) =>
      decide({
        policies,
        killSwitches: [],
        subject,
        scores,
        depth: depthAt(depth, held?.attempt),
        decidedBy: 'stream',
        random: () => 0,
      });

    const before = under(sets.live, depths.live);
    const [alone] = under(sets.alone, depths.proposed).evaluations;
    // Mostly neither the draft nor the policy that it replaces acts, and the others need not be run twice.
    const same =
      depths.live === depths.proposed &&
      !alone?.action_type &&
      !before.actions.some(({ policy_id }) => policy_id === draft.id);
    const after = same ? before : under(sets.proposed, depths.proposed);
    return {
      subject,
      evaluation: same ? alone : after.evaluations.find(({ policy_id }) => policy_id === draft.id),
      from: before.enforced?.type ?? 'allow',
      to: after.enforced?.type ?? 'allow',
      depths: { live: before.depth, proposed: after.depth },
    };
  };
}
