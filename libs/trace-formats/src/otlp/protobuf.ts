import protobuf from 'protobufjs';
import { maxNesting, maxValues, TooManyValues } from '../limits.js';

/**
 * The fields of OTLP that Andon reads, under their JSON names, so that one reader serves both encodings. Spans and
 * log records stay bytes until they are read, so that a damaged one costs no other. In proto2, invalid UTF-8 is
 * mended and not refused.
 */
const { root } = protobuf.parse(`
  syntax = "proto2";
  message Traces { repeated ResourceSpans resourceSpans = 1; }
  message ResourceSpans { optional Resource resource = 1; repeated ScopeSpans scopeSpans = 2; }
  message ScopeSpans { repeated bytes spans = 2; }
  message Logs { repeated ResourceLogs resourceLogs = 1; }
  message ResourceLogs { optional Resource resource = 1; repeated ScopeLogs scopeLogs = 2; }
  message ScopeLogs { repeated bytes logRecords = 2; }
  message Resource { repeated KeyValue attributes = 1; }
  message Span {
    optional bytes traceId = 1; optional bytes spanId = 2; optional bytes parentSpanId = 4; optional string name = 5;
    optional fixed64 startTimeUnixNano = 7; optional fixed64 endTimeUnixNano = 8;
    repeated KeyValue attributes = 9; repeated Event events = 11; optional SpanStatus status = 15;
  }
  message Event { optional string name = 2; repeated KeyValue attributes = 3; }
  message SpanStatus { optional string message = 2; optional int32 code = 3; }
  message LogRecord {
    optional fixed64 timeUnixNano = 1; optional AnyValue body = 5; repeated KeyValue attributes = 6;
    optional bytes traceId = 9; optional bytes spanId = 10; optional fixed64 observedTimeUnixNano = 11;
    optional string eventName = 12;
  }
  message KeyValue { optional string key = 1; optional AnyValue value = 2; }
  message AnyValue {
    optional string stringValue = 1; optional bool boolValue = 2; optional int64 intValue = 3;
    optional double doubleValue = 4; optional ArrayValue arrayValue = 5; optional KeyValueList kvlistValue = 6;
    optional bytes bytesValue = 7;
  }
  message ArrayValue { repeated AnyValue values = 1; }
  message KeyValueList { repeated KeyValue values = 1; }
  message Response { optional PartialSuccess partialSuccess = 1; }
  message PartialSuccess { optional int64 rejected = 1; optional string errorMessage = 2; }
  message Status { optional int32 code = 1; optional string message = 2; }
`);

// One level of a map is three messages. The margin lets Andon's own limit speak first.
protobuf.Reader.recursionLimit = 3 * maxNesting + 16;

const types = {
  Traces: root.lookupType('Traces'),
  Logs: root.lookupType('Logs'),
  Span: root.lookupType('Span'),
  LogRecord: root.lookupType('LogRecord'),
};

/** Two bytes can make a whole object, so fields are counted as they are read. */
class CountingReader extends protobuf.BufferReader {
  constructor(
    bytes: Uint8Array,
    private readonly count: { fields: number },
  ) {
    super(bytes);
    this.discardUnknown = true;
  }

  override tag(): number {
    if (++this.count.fields > maxValues) throw new TooManyValues();
    return super.tag();
  }
}

export type Decode = (type: keyof typeof types, bytes: Uint8Array) => unknown;

/** Decodes the messages of one request, which share one limit on fields. */
export function requestDecoder(): Decode {
  const count = { fields: 0 };
  return (type, bytes) => types[type].decode(new CountingReader(bytes, count));
}

const encode = (type: string, message: object): Buffer =>
  Buffer.from(root.lookupType(type).encode(message).finish());

export const encodePartialSuccess = (rejected: number, errorMessage: string): Buffer =>
  encode('Response', { partialSuccess: { rejected, errorMessage } });

/** A `google.rpc.Status`. */
export const encodeStatus = (code: number, message: string): Buffer => encode('Status', { code, message });
