import type { InlineDecision, Span } from '@andon/schemas/traces';
import { isObject } from '../json.js';
import type { ReviewOpening } from '../reviews/desk.js';

export type Redact = (text: string) => string;

/** Redacts every string in a JSON value, and keeps its shape. */
export function redactDeep<Value>(value: Value, redact: Redact): Value {
  if (typeof value === 'string') return redact(value) as Value;
  if (Array.isArray(value)) return value.map((item) => redactDeep(item, redact)) as Value;
  if (!isObject(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [key, redactDeep(item, redact)]),
  ) as Value;
}

function redactDecision(decision: InlineDecision, redact: Redact, hasMoved: boolean): InlineDecision {
  // The engine shortens long values. A secret that was cut in half would not be recognised.
  const redactValue = (text: string) => (text.endsWith('…') ? '…' : redact(text));
  return {
    ...decision,
    // Findings are offsets into the original text.
    scores: hasMoved ? decision.scores.map((score) => ({ ...score, findings: [] })) : decision.scores,
    evaluations: decision.evaluations.map((each) => ({
      ...each,
      values: redactDeep(each.values, redactValue),
    })),
  };
}

export function redactSpan(span: Span, redact: Redact): Span {
  const { input, output, context, error, metadata } = span;
  const texts = redactDeep({ input, output, context, error, metadata }, redact);
  const hasMoved = texts.input !== input || texts.output !== output;
  return {
    ...span,
    ...texts,
    decisions: span.decisions.map((each) => redactDecision(each, redact, hasMoved)),
  };
}

export function redactOpening(opening: ReviewOpening, redact: Redact): ReviewOpening {
  const { input, output, detail, operation } = opening;
  return {
    ...opening,
    ...redactDeep({ input, output, detail }, redact),
    operation: operation && { ...redactDeep(operation, redact), name: operation.name },
  };
}
