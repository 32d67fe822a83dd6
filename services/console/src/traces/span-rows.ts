import type { Span } from './trace.js';

interface SpanRow {
  span: Span;
  depth: number;
  /** From the start of the earliest span. */
  offsetMs: number;
  durationMs: number;
}

const msOf = (time: string | null) => (time === null ? undefined : Date.parse(time));

/** Parents before their children, siblings by start. A span with a missing or circular parent is a root. */
export function spanRows(spans: Span[]): SpanRow[] {
  const originMs = spans.reduce(
    (ms, span) => Math.min(ms, msOf(span.start_time) ?? ms),
    Number.MAX_SAFE_INTEGER,
  );
  const startOf = (span: Span) => msOf(span.start_time) ?? originMs;
  const inOrder = spans.toSorted((a, b) => startOf(a) - startOf(b));
  const children = new Map(spans.map(({ id }): [string | null, Span[]] => [id, []]));
  for (const span of inOrder) children.get(span.parent_span_id)?.push(span);
  const rows = new Map<string, SpanRow>();

  const roots = inOrder.filter((span) => !children.has(span.parent_span_id));
  const pending = [...roots, ...inOrder].reverse().map((span) => ({ span, depth: 0 }));
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { span, depth } = next;
    if (rows.has(span.id)) continue;
    const durationMs = span.latency_ms ?? (msOf(span.end_time) ?? startOf(span)) - startOf(span);
    rows.set(span.id, {
      span,
      depth,
      offsetMs: startOf(span) - originMs,
      durationMs: Math.max(0, durationMs),
    });
    for (const child of children.get(span.id)?.toReversed() ?? [])
      pending.push({ span: child, depth: depth + 1 });
  }
  return [...rows.values()];
}
