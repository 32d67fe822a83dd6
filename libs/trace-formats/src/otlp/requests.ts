import type { ReceivedPart } from '@andon/schemas/traces';
import { isObject, type JsonObject } from '../json.js';
import { maxItems, maxSpansPerPart, TooManyValues, tooManySpans } from '../limits.js';
import { readLogRecord, spansOfMessages } from './logs.js';
import { type Decode, requestDecoder } from './protobuf.js';
import { emptyPart } from './resource.js';
import { readSpan, type SpanInTrace } from './spans.js';
import { listOf, OtlpError, objectOf } from './values.js';

export interface Rejection {
  /** Spans or log records. */
  count: number;
  message: string;
  overLimit: boolean;
}

export interface OtlpExport {
  parts: ReceivedPart[];
  rejections: Rejection[];
}

interface Signal<Item> {
  request: 'Traces' | 'Logs';
  item: 'Span' | 'LogRecord';
  path: [resources: string, scopes: string, items: string];
  read(raw: JsonObject): Item | undefined;
  toSpans(items: Item[]): SpanInTrace[];
}

function decoded(decode: Decode, type: Parameters<Decode>[0], value: unknown): unknown {
  try {
    return value instanceof Uint8Array ? decode(type, value) : value;
  } catch (error) {
    if (error instanceof TooManyValues) throw error;
    const { message } = error as Error;
    throw new OtlpError(`it is not valid protobuf (${message})`, message.includes('depth'));
  }
}

/** One part for each trace, since each resource may have its own project and environment. */
function partsOf(resource: unknown, spans: SpanInTrace[]): ReceivedPart[] {
  if (spans.length === 0) return [];
  const empty = emptyPart(resource);
  const parts = new Map<string, ReceivedPart>();
  for (const { traceId, session, span } of spans) {
    const part = parts.get(traceId) ?? { ...empty, trace_id: traceId, spans: [] };
    parts.set(traceId, part);
    part.spans.push(span);
    part.session_id = session ?? part.session_id;
  }
  return [...parts.values()];
}

function readExport<Item>(signal: Signal<Item>, body: unknown): OtlpExport {
  const [resourcesKey, scopesKey, itemsKey] = signal.path;
  const decode = requestDecoder();
  const request = decoded(decode, signal.request, body) ?? {};
  if (!isObject(request)) throw new OtlpError(`it must be an object with ${resourcesKey}`);
  const result: OtlpExport = { parts: [], rejections: [] };
  let itemCount = 0;
  // Unknown fields must be ignored, but these mean that everything is.
  if ('resource_spans' in request || 'traces' in request)
    result.rejections.push({ count: 0, message: `only ${resourcesKey} is read here`, overLimit: false });

  function rejected(error: unknown, count: number, place: string): [] {
    if (!(error instanceof OtlpError)) throw error;
    result.rejections.push({ count, message: `${place}: ${error.message}`, overLimit: error.overLimit });
    return [];
  }

  function readItem(raw: unknown, place: () => string): Item[] {
    if (++itemCount > maxItems) throw new TooManyValues(maxItems, itemsKey);
    try {
      const item = signal.read(objectOf(decoded(decode, signal.item, raw), 'it'));
      return item === undefined ? [] : [item];
    } catch (error) {
      return rejected(error, 1, place());
    }
  }

  function readParts(resource: unknown, items: Item[], place: string): ReceivedPart[] {
    try {
      return partsOf(resource, signal.toSpans(items));
    } catch (error) {
      return rejected(error, items.length, place);
    }
  }

  for (const [r, entry] of listOf(request[resourcesKey], resourcesKey).entries()) {
    const { resource, [scopesKey]: scopes } = objectOf(entry, `${resourcesKey}[${r}]`);
    const items = listOf(scopes, scopesKey).flatMap((scope, s) =>
      listOf(objectOf(scope, `${scopesKey}[${s}]`)[itemsKey], itemsKey).flatMap((raw, i) =>
        readItem(raw, () => `${resourcesKey}[${r}].${scopesKey}[${s}].${itemsKey}[${i}]`),
      ),
    );
    for (const part of readParts(resource, items, `${resourcesKey}[${r}].resource`)) {
      const count = part.spans.length;
      if (count <= maxSpansPerPart) result.parts.push(part);
      else
        result.rejections.push({
          count,
          message: `trace ${part.trace_id}: ${tooManySpans}`,
          overLimit: true,
        });
    }
  }
  return result;
}

/** `body` is protobuf bytes or parsed JSON. Throws `OtlpError` or `TooManyValues` where it cannot be read as a whole. */
export const readOtlpTraces = (body: unknown): OtlpExport =>
  readExport(
    {
      request: 'Traces',
      item: 'Span',
      path: ['resourceSpans', 'scopeSpans', 'spans'],
      read: readSpan,
      toSpans: (spans) => spans,
    },
    body,
  );

export const readOtlpLogs = (body: unknown): OtlpExport =>
  readExport(
    {
      request: 'Logs',
      item: 'LogRecord',
      path: ['resourceLogs', 'scopeLogs', 'logRecords'],
      read: readLogRecord,
      toSpans: spansOfMessages,
    },
    body,
  );
