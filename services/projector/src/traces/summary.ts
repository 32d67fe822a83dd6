import { bySpanOrder, type SpanOutline, type StatedTrace, type TraceSummary, untimed } from '@andon/database';
import { modelSpanTypes } from '@andon/schemas/vocabulary';

const previewLength = 200;

export const previewOf = (text: string | null | undefined): string | null =>
  text?.slice(0, previewLength).replace(/[\ud800-\udbff]$/, '') ?? null;

export const isRepeatCall = ({ type }: { type: string }): boolean => type === 'retry' || type === 'fallback';

/** The parent, unless that is the call which this span repeats: a retry is no part of that call. */
function containerOf(span: SpanOutline, byId: ReadonlyMap<string, SpanOutline>): string | null {
  const parent = span.parent_span_id === null ? undefined : byId.get(span.parent_span_id);
  return isRepeatCall(span) && parent && modelSpanTypes.has(parent.type) ? null : span.parent_span_id;
}

/** The spans that have none of the others beneath them. A parent that reports usage repeats its children's. */
function innermost(spans: SpanOutline[], byId: ReadonlyMap<string, SpanOutline>): SpanOutline[] {
  const ancestors = new Set<string>();
  for (const span of spans) {
    let parentId = containerOf(span, byId);
    // Stopping at a known ancestor keeps this linear, and ends a loop of parents.
    while (parentId !== null && parentId !== span.id && !ancestors.has(parentId)) {
      ancestors.add(parentId);
      const parent = byId.get(parentId);
      parentId = parent ? containerOf(parent, byId) : null;
    }
  }
  return spans.filter(({ id }) => !ancestors.has(id));
}

const total = (spans: SpanOutline[], field: 'prompt_tokens' | 'completion_tokens' | 'cost'): number =>
  spans.reduce((sum, span) => sum + (span[field] ?? 0), 0);

function extreme(
  pick: (a: number, b: number) => number,
  times: (number | null | undefined)[],
): number | null {
  const known = times.filter((ms) => typeof ms === 'number');
  return known.length === 0 ? null : known.reduce((a, b) => pick(a, b));
}

/** A call and its retries may stand side by side with no parent. None of them is the root. */
function rootOf(spans: SpanOutline[]): SpanOutline | undefined {
  const parentless = spans.filter((span) => span.parent_span_id === null);
  if (parentless.length <= 1) return parentless[0];
  const parentIds = new Set(spans.map((span) => span.parent_span_id));
  return parentless.find(({ id, type }) => parentIds.has(id) && !modelSpanTypes.has(type));
}

export function summarise(stated: StatedTrace, byId: ReadonlyMap<string, SpanOutline>): TraceSummary {
  const texts = untimed(stated.texts);
  const numbers = untimed(stated.numbers);
  const spans = [...byId.values()].sort(bySpanOrder);
  const modelSpans = spans.filter(({ type }) => modelSpanTypes.has(type));
  const root = rootOf(spans);
  const inputSpan = [root, ...modelSpans].find((span) => span && span.input_preview !== null);
  // Where the root is a model call itself, a repeat of it has the later word.
  const repeats = root && modelSpanTypes.has(root.type) ? modelSpans.filter(isRepeatCall) : [];
  const outputSpan = [...modelSpans, root, ...repeats].findLast(
    (span) => span && span.output_preview !== null,
  );
  const counted = innermost(
    modelSpans.filter((span) => span.prompt_tokens || span.completion_tokens),
    byId,
  );
  const priced = innermost(
    spans.filter((span) => span.cost !== null),
    byId,
  );
  const startMs = extreme(Math.min, [numbers.start_ms, ...spans.map((span) => span.start_ms)]);
  const endMs = extreme(Math.max, [numbers.end_ms, ...spans.map((span) => span.end_ms)]);
  return {
    name: texts.name ?? (root ?? modelSpans[0] ?? spans[0])?.name ?? null,
    project: texts.project ?? null,
    environment: texts.environment ?? spans.find((span) => span.environment)?.environment ?? null,
    session_id: texts.session_id ?? null,
    model: texts.model ?? spans.find((span) => span.model)?.model ?? null,
    error_type: texts.error_type ?? spans.find((span) => span.error_type)?.error_type ?? null,
    start_ms: startMs,
    end_ms: endMs,
    latency_ms:
      numbers.latency_ms ?? (startMs === null || endMs === null ? null : Math.max(0, endMs - startMs)),
    prompt_tokens: total(counted, 'prompt_tokens'),
    completion_tokens: total(counted, 'completion_tokens'),
    cost: numbers.cost ?? (priced.length > 0 ? total(priced, 'cost') : null),
    span_count: spans.length,
    input_preview: previewOf(texts.input ?? inputSpan?.input_preview),
    output_preview: previewOf(texts.output ?? outputSpan?.output_preview),
    input_span_id: inputSpan?.id ?? null,
    output_span_id: outputSpan?.id ?? null,
  };
}
