import {
  anyInScope,
  deferredOf,
  errorTypeOf,
  neededScores,
  type PolicySet,
  type Subject,
  subjectsOf,
} from '@andon/engine';
import { type Suite, scoreWith } from '@andon/evaluators';
import type { RemoteScoring } from '@andon/schemas/remote-scoring';
import type { InlineDecision, Score, Span, TracePart } from '@andon/schemas/traces';

interface Rules {
  policySet: PolicySet;
  suite: Suite;
}

const plain = { reason: null, error: null, findings: [] };

/** Scores that the sender supplied or that an inline decision used stand; the rest are computed. */
function localScores(
  inline: readonly Score[],
  subject: Subject,
  suite: Suite,
  needed: readonly string[],
): Score[] {
  const scores = new Map<string, Score>(inline.map((score) => [score.name, score]));
  for (const [name, value] of Object.entries(subject.scores)) {
    if (!scores.has(name)) scores.set(name, { name, value, version: 'supplied', ...plain });
  }
  for (const name of new Set([...suite.always, ...needed])) {
    const evaluator = suite.local.get(name);
    if (!evaluator || scores.has(name)) continue;
    const score = scoreWith(evaluator, subject);
    if (score.value !== null || score.error !== null) scores.set(name, score);
  }
  return [...scores.values()];
}

/** A span that was decided inline is not decided again, so only what it deferred is waiting for scores. */
function awaitedScores(
  set: PolicySet,
  subject: Subject,
  inline: InlineDecision | undefined,
): readonly string[] {
  if (!subject.decided_inline) return neededScores(set, subject);
  if (!inline?.deferred.length) return [];
  const isKnown = (name: string) => inline.scores.some((score) => score.name === name);
  return neededScores(deferredOf(set, inline), subject).filter((name) => !isKnown(name));
}

/** Computes what can be computed here, and lists what policies need from remote evaluators. */
export function scorePart(
  received: TracePart,
  { policySet, suite }: Rules,
  recordTimeMs: number,
): RemoteScoring {
  const part = {
    ...received,
    received_ms: received.received_ms ?? recordTimeMs,
    error_type: errorTypeOf(received),
    spans: received.spans.map((span) => ({ ...span, error_type: errorTypeOf(span) })),
  };
  // Prompts are long and repeat the conversation, so they are scored only where a policy looks at them.
  const subjects = subjectsOf(part).filter(
    (subject) => subject.boundary !== 'input' || anyInScope(policySet, subject),
  );
  const decidedSpans = new Map<string | null, Span>();
  for (const span of part.spans) if (span.decisions.length > 0) decidedSpans.set(span.id, span);
  const wanted: RemoteScoring['wanted'] = [];
  const score_sets = subjects.map((subject, set) => {
    const { span_id, boundary } = subject;
    const inline = decidedSpans.get(span_id)?.decisions.find((decision) => decision.boundary === boundary);
    const needed = awaitedScores(policySet, subject, inline);
    for (const name of needed) if (suite.remote.has(name)) wanted.push({ set, name });
    return { span_id, boundary, scores: localScores(inline?.scores ?? [], subject, suite, needed) };
  });
  return { scored: { part, score_sets }, wanted };
}
