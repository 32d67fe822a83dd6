import { unpackEvaluations, untimed } from '@andon/database';
import type { Review } from '@andon/schemas/reviews';
import type { Span } from '@andon/schemas/traces';
import { modelSpanTypes } from '@andon/schemas/vocabulary';
import { presentRow } from '../actions/list.js';
import { presentNotes } from '../actions/present.js';
import { timeOf } from '../read-models/time.js';
import type { FoundTrace, ScoreRow } from './find.js';
import type { TraceListRow } from './list.js';
import type { ListedTrace, Trace, TraceOverview } from './shapes.js';

function overviewOf(
  { id, time_ms, summary }: Pick<FoundTrace, 'id' | 'time_ms' | 'summary'>,
  depth: number,
): TraceOverview {
  const { start_ms, end_ms, input_preview, output_preview, input_span_id, output_span_id, ...facts } =
    summary;
  return {
    id,
    ...facts,
    created_at: timeOf(time_ms),
    start_time: timeOf(start_ms),
    end_time: timeOf(end_ms),
    control_loop_depth: depth,
  };
}

export const presentListedTrace = (row: TraceListRow): ListedTrace => ({
  ...overviewOf(row, row.control_loop_depth),
  input_preview: row.summary.input_preview,
  output_preview: row.summary.output_preview,
  action_types: row.action_types,
  applied_action_types: row.applied_action_types,
});

const numbersOf = (sets: ScoreRow[] = []): Record<string, number> =>
  Object.fromEntries(
    sets.flatMap(({ scores }) =>
      scores.flatMap(({ name, value }) => (value === null ? [] : [[name, value]])),
    ),
  );

function presentSpan(traceId: string, span: Span, sets: ScoreRow[] | undefined): Trace['spans'][number] {
  const { start_ms, end_ms, decisions, ...facts } = span;
  return {
    ...facts,
    trace_id: traceId,
    start_time: timeOf(start_ms),
    end_time: timeOf(end_ms),
    latency_ms:
      span.latency_ms ?? (start_ms === null || end_ms === null ? null : Math.max(0, end_ms - start_ms)),
    scores: { ...span.scores, ...numbersOf(sets) },
  };
}

/** A model's answer counts before the trace's own output, and that before a tool's result. */
function latestScores(spans: Trace['spans'], ownScores: Record<string, number>): Record<string, number> {
  const scored = spans.filter(({ scores }) => Object.keys(scores).length > 0);
  const answer = scored.findLast(({ type, output }) => modelSpanTypes.has(type) && output !== null);
  if (answer) return { ...ownScores, ...answer.scores };
  return Object.keys(ownScores).length > 0 ? ownScores : (scored.at(-1)?.scores ?? {});
}

function presentEvaluations({ id, evaluations }: FoundTrace): Trace['policy_evaluations'] {
  const byId = new Map<string, Trace['policy_evaluations'][number]>();
  for (const { time_ms, packed } of evaluations) {
    for (const evaluation of unpackEvaluations(packed)) {
      if (byId.has(evaluation.id)) continue;
      byId.set(evaluation.id, { ...evaluation, trace_id: id, created_at: timeOf(time_ms) });
    }
  }
  return [...byId.values()];
}

const rejectionReasonOf = (reviews: Review[]) =>
  reviews
    .filter(({ status, reason }) => status === 'rejected' && reason)
    .sort((a, b) => (a.decided_ms ?? 0) - (b.decided_ms ?? 0))
    .at(-1)?.reason;

export function presentTrace(found: FoundTrace): Trace {
  const { id, summary, stated } = found;
  const texts = untimed(stated.texts);
  const setsBySpan = new Map<string | null, ScoreRow[]>();
  for (const set of found.scores) setsBySpan.set(set.span_id, [...(setsBySpan.get(set.span_id) ?? []), set]);
  const spans = found.spans.map((span) => presentSpan(id, span, setsBySpan.get(span.id)));
  const actions = found.actions.map(presentRow);
  const loops = actions.filter(
    ({ mode, type }) => mode === 'enforce' && (type === 'retry' || type === 'fallback'),
  );
  const reviews = found.actions.flatMap(({ review }) => review ?? []);
  const rejectionReason = rejectionReasonOf(reviews);
  return {
    ...overviewOf(found, loops.length),
    external_id: texts.external_id ?? null,
    input: texts.input ?? spans.find((span) => span.id === summary.input_span_id)?.input ?? null,
    output: texts.output ?? spans.find((span) => span.id === summary.output_span_id)?.output ?? null,
    context: texts.context ?? null,
    error: texts.error ?? null,
    tags: untimed(stated.tags),
    metadata: { ...untimed(stated.metadata), ...(rejectionReason && { rejection_reason: rejectionReason }) },
    spans,
    scores: latestScores(spans, { ...untimed(stated.scores), ...numbersOf(setsBySpan.get(null)) }),
    score_details: [null, ...spans.map((span) => span.id)]
      .flatMap((spanId) => setsBySpan.get(spanId) ?? [])
      .flatMap(({ span_id, boundary, scores }) => scores.map((score) => ({ span_id, boundary, ...score }))),
    policy_evaluations: presentEvaluations(found),
    actions,
    notes: reviews
      .flatMap(presentNotes)
      .sort((a, b) => Date.parse(a.created_at ?? '') - Date.parse(b.created_at ?? '')),
  };
}
