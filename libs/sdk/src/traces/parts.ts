import { randomUUID } from 'node:crypto';
import { buildPart, buildSpan } from '@andon/schemas/trace-builders';
import type { Span, TracePart } from '@andon/schemas/traces';
import type { CallOptions } from '../calls.js';
import { snapshotOf, toJson } from '../json.js';
import { type Redact, redactDeep, redactSpan } from './redaction.js';

export type TraceStart = Pick<
  CallOptions,
  'traceId' | 'name' | 'project' | 'environment' | 'sessionId' | 'metadata'
> & {
  input?: string | null;
};
export type SpanStart = Pick<Span, 'type' | 'name'> & Partial<Span>;
export type TraceEnd = Partial<Pick<TracePart, 'output' | 'error' | 'error_type'>>;

/** Finer than Date.now, so that spans that start in the same millisecond keep their order. */
export function nowMs(): number {
  const precise = performance.timeOrigin + performance.now();
  // The monotonic clock stands still while the machine is suspended.
  return Math.abs(precise - Date.now()) < 1000 ? precise : Date.now();
}

export const newSpan = (start: SpanStart): Span =>
  buildSpan({ start_ms: nowMs(), ...start, id: start.id ?? randomUUID() });

/** What all of a trace's spans share, in the shape in which the engine meets it on the server too. */
export const newHead = (start: TraceStart): TracePart =>
  buildPart({
    trace_id: start.traceId || randomUUID(),
    name: start.name,
    project: start.project || null,
    environment: start.environment || null,
    session_id: start.sessionId || null,
    input: start.input,
    start_ms: nowMs(),
    metadata: start.metadata ? snapshotOf(start.metadata) : {},
  });

function timeOf(ms: number | null): string | null {
  if (ms === null) return null;
  const microseconds = String(Math.floor((ms % 1) * 1000)).padStart(3, '0');
  return new Date(ms).toISOString().replace('Z', `${microseconds}Z`);
}

/** One item of `/v1/ingest/batch`. */
export function toWire(part: TracePart, redact: Redact | undefined): string {
  const { input, output, error, metadata } = part;
  const texts = { input, output, error, metadata };
  return toJson({
    id: part.trace_id,
    name: part.name,
    project: part.project,
    environment: part.environment,
    session_id: part.session_id,
    error_type: part.error_type,
    started_at: timeOf(part.start_ms),
    ended_at: timeOf(part.end_ms),
    ...(redact ? redactDeep(texts, redact) : texts),
    spans: part.spans.map((span) => {
      const { start_ms, end_ms, ...same } = redact ? redactSpan(span, redact) : span;
      return { ...same, start_time: timeOf(start_ms), end_time: timeOf(end_ms) };
    }),
  });
}
