import {
  type Depth,
  decide,
  deferredOf,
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

  function add({ mark, subject }: NewSubject, decidedBy: Decider, { evaluations, actions }: Decided): void {
    judgement.depth = depthAfter(judgement.depth, actions);
    if (actions.length > 0) judgement.fired.push(mark);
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
  }

  function decideHere(found: NewSubject, policies: PolicySet, depth: Depth): void {
    const { subject, scores } = found;
    const { killSwitches } = rules;
    add(
      found,
      'stream',
      decide({ policies, killSwitches, subject, scores, depth, decidedBy: 'stream', random }),
    );
  }

  for (const found of newSubjectsOf(scored, marks, isSound)) {
    const held = found.inline?.decision;
    if (!held) {
      decideHere(found, rules.policySet, judgement.depth);
      continue;
    }
    add(found, held.decided_by, held);
    if (held.deferred.length === 0) continue;
    // They read `attempt` as it stood before the verdict.
    const { enforce, shadow } = judgement.depth;
    decideHere(found, deferredOf(rules.policySet, held), {
      enforce: { ...enforce, cascade: held.attempt },
      shadow,
    });
  }
  return judgement;
}
