import * as avro from './avro.js';

const { array, bytes, int, long, map, record, string } = avro;

/** How deep the control loop has gone on a trace where something fired. */
export const traceDepthRecord = record('TraceDepth', {
  expires_ms: long,
  retries: map(int),
  fallbacks: array(string),
});

/** The spans that one batch decided, as packed hashes. */
export const decidedSpansRecord = record('DecidedSpans', { expires_ms: long, hashes: bytes });
