import type { InlineDecision, Score, ScoredPart, Span } from '@andon/schemas/traces';
import { modelSpanTypes } from '@andon/schemas/vocabulary';
import { fingerprintOf } from '../decisions/ids.js';
import { inStartOrder, isCheckedInputOnly, type Subject, subjectOf, subjectsOf } from './subject.js';

/** Fingerprints of what a trace's earlier parts have settled. */
interface Marks {
  has(mark: number): boolean;
  add(mark: number): void;
}

export interface NewSubject {
  mark: number;
  subject: Subject;
  /** What the evaluator service gave it. */
  scores: readonly Score[];
  /** Set where it was decided while the response was held. */
  inline?: { span: Span; decision: InlineDecision };
}

/** The SDK answers for a whole call. A check does so once it has seen the output, or has stopped the call at its input. */
const endsTheCall = ({ decided_by, boundary, actions }: InlineDecision): boolean =>
  decided_by !== 'check' ||
  boundary === 'output' ||
  (boundary === 'input' && actions.some(({ type, mode }) => type === 'block' && mode === 'enforce'));

/** The subjects that a part adds to its trace, in the order in which they count. Each is added to `marks`. */
export function newSubjectsOf(
  { part, score_sets }: ScoredPart,
  marks: Marks,
  accepts: (decision: InlineDecision, span: Span) => boolean = () => true,
): NewSubject[] {
  const found: NewSubject[] = [];
  const fingerprint = (spanId: string | null, aspect: string) =>
    fingerprintOf(part.workspace_id, part.trace_id, spanId, aspect);
  const scores = new Map(score_sets.map((set) => [fingerprint(set.span_id, set.boundary), set.scores]));

  function isFirst(mark: number): boolean {
    if (marks.has(mark)) return false;
    marks.add(mark);
    return true;
  }

  // Inline decisions have already taken effect, so they count before the stream adds its own.
  for (const span of inStartOrder(part.spans.filter(({ decisions }) => decisions.length > 0))) {
    for (const decision of span.decisions) {
      if (!accepts(decision, span)) continue;
      const mark = fingerprint(span.id, decision.boundary);
      if (isFirst(mark)) {
        const subject = subjectOf(part, span, decision.boundary);
        found.push({ mark, subject, scores: scores.get(mark) ?? [], inline: { span, decision } });
      }
      if (endsTheCall(decision)) isFirst(fingerprint(span.id, 'inline'));
      else if (decision.boundary === 'input') isFirst(fingerprint(null, 'input'));
    }
  }

  const hasModelSpan = fingerprint(null, 'model');
  const isModelCall = (span: Span) =>
    modelSpanTypes.has(span.type) && (!isCheckedInputOnly(span) || span.decisions.some(endsTheCall));
  if (part.spans.some(isModelCall)) isFirst(hasModelSpan);

  for (const subject of subjectsOf(part)) {
    const { span_id, boundary, decided_inline } = subject;
    // A trace's own output repeats its model's, and a span may come again without its decisions, over OTLP.
    if (decided_inline || marks.has(span_id === null ? hasModelSpan : fingerprint(span_id, 'inline')))
      continue;
    const mark = fingerprint(span_id, boundary);
    if (isFirst(mark)) found.push({ mark, subject, scores: scores.get(mark) ?? [] });
  }
  return found;
}
