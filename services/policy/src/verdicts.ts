import { decide, depthAfter, newSubjectsOf, type PolicySet, type Subject } from '@andon/engine';
import type { Action, DecisionOrigin, PolicyEvaluation } from '@andon/schemas/decisions';
import type { KillSwitchScope } from '@andon/schemas/killswitch';
import type { InlineDecision, ScoredPart, Span } from '@andon/schemas/traces';
import { inlineProblem } from './inline.js';
import type { Past, Progress } from './memory.js';

export interface Rules {
  policySet: PolicySet;
  killSwitches: readonly KillSwitchScope[];
}

/** One subject's decision, whoever made it. */
export interface Verdict {
  subject: Subject;
  origin: DecisionOrigin;
  evaluations: PolicyEvaluation[];
  actions: Action[];
}

export interface Judgement extends Progress {
  verdicts: Verdict[];
  /** Why inline decisions were left out. They do not keep the rest of the part from being decided. */
  problems: string[];
}

export interface Circumstances {
  rules: Rules;
  past: Past;
  nowMs: number;
  random: () => number;
}

/** Everything in a part that has not been decided before. Pure: the caller stores the progress. */
export function judge(scored: ScoredPart, { rules, past, nowMs, random }: Circumstances): Judgement {
  const { part } = scored;
  const judgement: Judgement = {
    depth: past.depth,
    decided: new Set(),
    fired: [],
    verdicts: [],
    problems: [],
  };
  const marks = {
    has: (mark: number) => judgement.decided.has(mark) || past.has(mark),
    add: (mark: number) => judgement.decided.add(mark),
  };

  function isSound(decision: InlineDecision, span: Span): boolean {
    const problem = inlineProblem(decision, part.trace_id);
    if (problem)
      judgement.problems.push(`span ${span.id}: decisions[${span.decisions.indexOf(decision)}].${problem}`);
    return !problem;
  }

  for (const { mark, subject, scores, inline } of newSubjectsOf(scored, marks, isSound)) {
    const { evaluations, actions } =
      inline?.decision ??
      decide({
        policies: rules.policySet,
        killSwitches: rules.killSwitches,
        subject,
        scores,
        depth: judgement.depth,
        decidedBy: 'stream',
        random,
      });
    judgement.depth = depthAfter(judgement.depth, actions);
    if (actions.length > 0) judgement.fired.push(mark);
    const origin: DecisionOrigin = {
      time_ms: inline ? (part.received_ms ?? nowMs) : nowMs,
      workspace_id: part.workspace_id,
      project: subject.project,
      environment: subject.environment,
      trace_id: subject.trace_id,
      span_id: subject.span_id,
      boundary: subject.boundary,
      decided_by: inline?.decision.decided_by ?? 'stream',
    };
    judgement.verdicts.push({ subject, origin, evaluations, actions });
  }
  return judgement;
}
