import {
  decide,
  depthAfter,
  fingerprintOf,
  inStartOrder,
  type PolicySet,
  type Subject,
  subjectOf,
  subjectsOf,
} from '@andon/engine';
import type { Action, DecisionOrigin, PolicyEvaluation } from '@andon/schemas/decisions';
import type { KillSwitchScope } from '@andon/schemas/killswitch';
import type { ScoredPart } from '@andon/schemas/traces';
import { type DecidedBy, modelSpanTypes } from '@andon/schemas/vocabulary';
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
export function judge(
  { part, score_sets }: ScoredPart,
  { rules, past, nowMs, random }: Circumstances,
): Judgement {
  const judgement: Judgement = {
    depth: past.depth,
    decided: new Set(),
    fired: [],
    verdicts: [],
    problems: [],
  };
  const fingerprint = (spanId: string | null, aspect: string) =>
    fingerprintOf(part.workspace_id, part.trace_id, spanId, aspect);
  const isKnown = (mark: number) => judgement.decided.has(mark) || past.has(mark);

  function note(mark: number): void {
    if (!isKnown(mark)) judgement.decided.add(mark);
  }

  function record(
    mark: number,
    subject: Subject,
    decidedBy: DecidedBy,
    decision: Pick<Verdict, 'evaluations' | 'actions'>,
  ) {
    const { evaluations, actions } = decision;
    judgement.decided.add(mark);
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

  // Inline decisions have already taken effect, so they count before the stream adds its own.
  for (const span of inStartOrder(part.spans.filter(({ decisions }) => decisions.length > 0))) {
    for (const [index, decision] of span.decisions.entries()) {
      const problem = inlineProblem(decision, part.trace_id);
      if (problem) {
        judgement.problems.push(`span ${span.id}: decisions[${index}].${problem}`);
        continue;
      }
      const mark = fingerprint(span.id, decision.boundary);
      if (!isKnown(mark))
        record(mark, subjectOf(part, span, decision.boundary), decision.decided_by, decision);
      note(fingerprint(span.id, 'inline'));
    }
  }

  const hasModelSpan = fingerprint(null, 'model');
  if (part.spans.some(({ type }) => modelSpanTypes.has(type))) note(hasModelSpan);

  const scores = new Map(score_sets.map((set) => [fingerprint(set.span_id, set.boundary), set.scores]));
  for (const subject of subjectsOf(part)) {
    if (subject.decided_inline) continue;
    const { span_id, boundary } = subject;
    const mark = fingerprint(span_id, boundary);
    // A trace's own output repeats its model's, and a span may come again without its decisions, over OTLP.
    const covered = isKnown(span_id === null ? hasModelSpan : fingerprint(span_id, 'inline'));
    if (covered || isKnown(mark)) continue;
    const decision = decide({
      policies: rules.policySet,
      killSwitches: rules.killSwitches,
      subject,
      scores: scores.get(mark) ?? [],
      depth: judgement.depth,
      decidedBy: 'stream',
      random,
    });
    record(mark, subject, 'stream', decision);
  }
  return judgement;
}
