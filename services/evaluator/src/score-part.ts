import { anyInScope, errorTypeOf, type PolicySet, type Subject, subjectsOf } from '@andon/engine';
import { builtInEvaluators } from '@andon/evaluators';
import type { Score, ScoredPart, TracePart } from '@andon/schemas/traces';

const plain = { reason: null, error: null, findings: [] };

/** Scores that the sender supplied or that an inline decision used stand; the rest are computed. */
function scoresOf(part: TracePart, subject: Subject): Score[] {
  const span = subject.decided_inline ? part.spans.find(({ id }) => id === subject.span_id) : undefined;
  const inline = span?.decisions.find(({ boundary }) => boundary === subject.boundary)?.scores ?? [];
  const scores = new Map<string, Score>(inline.map((score) => [score.name, score]));
  for (const [name, value] of Object.entries(subject.scores)) {
    if (!scores.has(name)) scores.set(name, { name, value, version: 'supplied', ...plain });
  }
  for (const { name, version, evaluate } of builtInEvaluators.values()) {
    if (scores.has(name)) continue;
    const { score, findings, reason = null } = evaluate(subject);
    if (score !== null) scores.set(name, { name, value: score, version, reason, error: null, findings });
  }
  return [...scores.values()];
}

export function scorePart(received: TracePart, policies: PolicySet, recordTimeMs: number): ScoredPart {
  const part = {
    ...received,
    received_ms: received.received_ms ?? recordTimeMs,
    error_type: errorTypeOf(received),
    spans: received.spans.map((span) => ({ ...span, error_type: errorTypeOf(span) })),
  };
  // Prompts are long and repeat the conversation, so they are scored only where a policy looks at them.
  const subjects = subjectsOf(part).filter(
    (subject) => subject.boundary !== 'input' || anyInScope(policies, subject),
  );
  return {
    part,
    score_sets: subjects.map((subject) => ({
      span_id: subject.span_id,
      boundary: subject.boundary,
      scores: scoresOf(part, subject),
    })),
  };
}
