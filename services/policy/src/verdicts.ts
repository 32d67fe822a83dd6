import {
  decide,
  decideDeferred,
  depthAfter,
  type NewSubject,
  newSubjectsOf,
  type PolicySet,
  type Subject,
} from '@andon/engine';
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

type Decider = DecisionOrigin['decided_by'];
type Decided = Pick<Verdict, 'evaluations' | 'actions'>;

interface Judgement extends Progress {
  verdicts: Verdict[];
  /** Why inline decisions were left out. They do not keep the rest of the part from being decided. */
  problems: string[];
}

interface Circumstances {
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

  function add({ subject }: NewSubject, decidedBy: Decider, { evaluations, actions }: Decided): Action[] {
    const origin: DecisionOrigin = {
      time_ms: decidedBy === 'stream' ? nowMs : (part.received_ms ?? nowMs),
      workspace_id: part.workspace_id,
      project: subject.project,
      environment: subject.environment,
      trace_id: subject.trace_id,
      span_id: subject.span_id,
      boundary: subject.boundary,
      decided_by: decidedBy,
    };
    judgement.verdicts.push({ subject, origin, evaluations, actions });
    return actions;
  }

  /** Gives the actions, which count as one step of the trace whoever decided them. */
  function settle(found: NewSubject): Action[] {
    const { subject, scores, inline } = found;
    const { policySet: policies, killSwitches } = rules;
    const input = {
      policies,
      killSwitches,
      subject,
      scores,
      depth: judgement.depth,
      decidedBy: 'stream',
      random,
    } as const;
    if (!inline) return add(found, 'stream', decide(input));
    const held = add(found, inline.decision.decided_by, inline.decision);
    if (inline.decision.deferred.length === 0) return held;
    return [...held, ...add(found, 'stream', decideDeferred(inline.decision, input))];
  }

  for (const found of newSubjectsOf(scored, marks, isSound)) {
    const actions = settle(found);
    judgement.depth = depthAfter(judgement.depth, actions);
    if (actions.length > 0) judgement.fired.push(found.mark);
  }
  return judgement;
}
