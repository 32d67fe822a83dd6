import { errorTypeOf } from '@andon/engine';
import { isObject, toText } from '../json.js';

const maxRetryAfterMs = 10 * 60_000;

/** Client libraries keep the telling name in the class, and errors inside a reply in `code` or `type`. */
function nameOf(error: Record<string, unknown>): unknown {
  if (!(error instanceof Error)) return error.code ?? error.type;
  return error.name === 'Error' ? error.constructor.name : error.name;
}

/** A failed call as a span records it. */
export function describeFailure(failure: unknown): { error: string; error_type: string } {
  const fields = isObject(failure) ? failure : { message: String(failure) };
  const error =
    [nameOf(fields), toText(fields.message ?? fields)].filter(Boolean).join(': ') || 'The call failed.';
  const status = [fields.status, fields.statusCode].find((code) => typeof code === 'number');
  return { error, error_type: errorTypeOf({ error, status }) ?? 'unknown' };
}

function headerOf(headers: unknown, name: string): string {
  if (!isObject(headers)) return '';
  return String((typeof headers.get === 'function' ? headers.get(name) : headers[name]) ?? '');
}

/** How long the provider asked to be left alone, or 0. */
export function retryAfterMs(failure: unknown, nowMs: number): number {
  const headers = isObject(failure) ? (failure.headers ?? failure.responseHeaders) : undefined;
  const after = headerOf(headers, 'retry-after');
  const ms = Number(headerOf(headers, 'retry-after-ms')) || Number(after) * 1000 || Date.parse(after) - nowMs;
  return ms > 0 ? Math.min(ms, maxRetryAfterMs) : 0;
}
