import * as avro from './avro.js';

const { array, bytes, double, json, long, nullable, record } = avro;

/** Kept only for a trace on which a policy fired. */
export const traceDepthRecord = record('TraceDepth', {
  expires_ms: long,
  /** The engine's `Depth`. Null until a retry, a fallback or a cap has counted. */
  depth: nullable(json<unknown>()),
  /** Fingerprints of the decisions that fired, oldest first. */
  fired: array(double),
});
export type TraceDepth = avro.Infer<typeof traceDepthRecord>;

/** What one batch decided. */
export const decidedSpansRecord = record('DecidedSpans', {
  /** Little-endian doubles, each a 53-bit integer. */
  fingerprints: bytes,
});
export type DecidedSpans = avro.Infer<typeof decidedSpansRecord>;
