import { isTimeMs, storableKey } from '@andon/database';
import { errorTypeOf } from '@andon/engine';
import type { JsonObject } from '@andon/schemas/avro';
import type { Span } from '@andon/schemas/traces';

/** Outside producers write to the traces topic unchecked, so nothing in a part is trusted to be sane. */

const maxDepth = 100;

function withinDepth(value: unknown, levels: number): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (levels === 0) return '[nested too deeply]';
  if (Array.isArray(value)) return value.map((item) => withinDepth(item, levels - 1));
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, withinDepth(item, levels - 1)]));
}

export function tidyMetadata(metadata: unknown): JsonObject {
  const isObject = typeof metadata === 'object' && !Array.isArray(metadata);
  return withinDepth(isObject ? (metadata ?? {}) : { value: metadata }, maxDepth) as JsonObject;
}

export const tidyTime = (ms: number | null): number | null => (isTimeMs(ms) ? ms : null);

export const tidyAmount = (amount: number | null): number | null =>
  amount !== null && amount >= 0 && amount <= Number.MAX_SAFE_INTEGER ? amount : null;

export const tidyScores = (scores: Record<string, number>): Record<string, number> =>
  Object.fromEntries(Object.entries(scores).filter(([, value]) => Number.isFinite(value)));

export const tidySpan = (span: Span): Span => ({
  ...span,
  id: storableKey(span.id),
  parent_span_id: span.parent_span_id ? storableKey(span.parent_span_id) : null,
  error_type: errorTypeOf(span),
  start_ms: tidyTime(span.start_ms),
  end_ms: tidyTime(span.end_ms),
  latency_ms: tidyAmount(span.latency_ms),
  prompt_tokens: tidyAmount(span.prompt_tokens),
  completion_tokens: tidyAmount(span.completion_tokens),
  cost: tidyAmount(span.cost),
  metadata: tidyMetadata(span.metadata),
  scores: tidyScores(span.scores),
});
