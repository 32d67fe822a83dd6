import { anyValue, hexId, keyValues, otlpRequest, otlpSpan, toProtobuf } from '@andon/test/otlp';
import { describe, expect, test } from 'vitest';
import { readOtlpLogs, readOtlpTraces } from './requests.js';

const nested = (levels) => (levels === 0 ? 'leaf' : { a: nested(levels - 1) });

describe.each([
  ['JSON', (request) => request],
  ['protobuf', toProtobuf],
])('in %s', (_name, encode) => {
  const read = (spans, resource = {}) => readOtlpTraces(encode(otlpRequest(spans, resource)));
  const spanOf = (attributes, fields = {}) => read([otlpSpan(attributes, fields)]).parts[0].spans[0];

  test('spans are grouped by trace, under their resource’s project and environment', () => {
    const traceId = hexId(16);
    const { parts } = read(
      [otlpSpan({}, { traceId: traceId.toUpperCase() }), otlpSpan(), otlpSpan({}, { traceId })],
      {
        'service.name': 'support',
        'deployment.environment': 'staging',
        'service.version': '2',
        'process.command_args': ['--password=secret'],
      },
    );
    expect(parts.map(({ spans }) => spans.length)).toEqual([2, 1]);
    expect(parts[0]).toMatchObject({ trace_id: traceId, project: 'support', environment: 'staging' });
    expect(parts[0].metadata).toEqual({ 'service.version': '2' });
  });

  test('nanoseconds past 2^53 give an exact latency', () => {
    const times = { startTimeUnixNano: '1760000000000000001', endTimeUnixNano: '1760000000001500002' };
    expect(spanOf({}, times)).toMatchObject({ start_ms: 1_760_000_000_000, latency_ms: 1.500001 });
  });

  test('absurd times are dropped, and a skewed clock gives no negative latency', () => {
    expect(spanOf({}, { startTimeUnixNano: '0' })).toMatchObject({ start_ms: null, latency_ms: null });
    expect(spanOf({}, { endTimeUnixNano: '1750000000000000000' }).latency_ms).toBe(0);
  });

  test('NUL becomes U+FFFD in names, keys and values', () => {
    expect(spanOf({ 'k\0': ['v\0'] }, { name: 'n\0' })).toMatchObject({
      name: 'n\uFFFD',
      metadata: { 'k\uFFFD': ['v\uFFFD'] },
    });
  });

  test('a bad span is named and costs no other', () => {
    const { parts, rejections } = read([
      otlpSpan({}, { traceId: '0'.repeat(32) }),
      otlpSpan({}, { spanId: 'abcd' }),
      otlpSpan({ deep: nested(200) }),
      otlpSpan({ deep: nested(120) }, { parentSpanId: '0'.repeat(16), kind: 3 }),
    ]);
    expect(parts).toMatchObject([{ spans: [{ parent_span_id: null }] }]);
    expect(rejections).toMatchObject([
      { message: 'resourceSpans[0].scopeSpans[0].spans[0]: traceId is missing or all zeros' },
      { message: expect.stringContaining('spans[1]: spanId must be 8 bytes') },
      { message: expect.stringMatching(/spans\[2\].*dep|spans\[2\].*deep/), overLimit: true },
    ]);
  });
});

test('in protobuf, a damaged span costs no other, and invalid UTF-8 is mended', () => {
  const request = otlpRequest([
    Buffer.from([0x0a, 0x7f]),
    otlpSpan({}, { name: Buffer.from([0x61, 0xed, 0xa0]) }),
  ]);
  expect(readOtlpTraces(toProtobuf(request))).toMatchObject({
    parts: [{ spans: [{ name: expect.stringMatching(/^a\uFFFD+$/) }] }],
    rejections: [{ count: 1 }],
  });
});

test('a flood of empty protobuf fields is refused', () => {
  const span = Buffer.alloc(6_000_002, Buffer.from([0x30, 0x01]));
  expect(() => readOtlpTraces(toProtobuf(otlpRequest([span])))).toThrow('more than 3000000 values');
});

test('a trace with too many spans is refused whole, and costs no other', () => {
  const traceId = hexId(16);
  const spans = Array.from({ length: 10_001 }, () => ({ traceId, spanId: '1'.repeat(16) }));
  expect(readOtlpTraces(otlpRequest([...spans, otlpSpan()]))).toMatchObject({
    parts: [{}],
    rejections: [{ count: 10_001, overLimit: true }],
  });
});

test('a resource that cannot be read costs no other', () => {
  const [bad, good] = [{ deep: nested(200) }, {}].map(
    (resource) => otlpRequest([otlpSpan()], resource).resourceSpans[0],
  );
  expect(readOtlpTraces({ resourceSpans: [bad, good] })).toMatchObject({
    parts: [{}],
    rejections: [{ count: 1, message: expect.stringContaining('resourceSpans[0].resource') }],
  });
});

test('a body in another format gets a warning', () => {
  expect(readOtlpTraces({ resource_spans: [] }).rejections).toMatchObject([{ count: 0 }]);
});

test('a call’s message logs become one span beneath it, the same each time, and other logs are dropped', () => {
  const ids = { traceId: hexId(16), spanId: hexId(8) };
  const logRecords = [
    {
      ...ids,
      attributes: keyValues({ 'event.name': 'gen_ai.user.message' }),
      body: anyValue({ content: 'Why?' }),
    },
    { ...ids, body: anyValue('Cache miss') },
    { ...ids, eventName: 'gen_ai.choice', body: anyValue({ index: 0, message: { content: 'Because.' } }) },
  ];
  const read = () => readOtlpLogs({ resourceLogs: [{ scopeLogs: [{ logRecords }] }] });
  expect(read()).toMatchObject({
    parts: [{ spans: [{ parent_span_id: ids.spanId, type: 'llm', input: 'Why?', output: 'Because.' }] }],
    rejections: [],
  });
  expect(read()).toEqual(read());
});
