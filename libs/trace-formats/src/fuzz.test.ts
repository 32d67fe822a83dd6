import { toAvroJson } from '@andon/schemas/avro';
import { tracePartRecord } from '@andon/schemas/traces';
import { anyValue, otlpEvent, otlpRequest, otlpSpan, toProtobuf } from '@andon/test/otlp';
import { seeded } from '@andon/test/seeded';
import avsc from 'avsc';
import { expect, test } from 'vitest';
import { OtlpError, parseJson, readOtlpLogs, readOtlpTraces, readTrace } from './index.js';

const seed = Number(process.env.ANDON_TEST_SEED || 1);
const rounds = Number(process.env.ANDON_FUZZ_ROUNDS || 300);

const keys =
  `role content parts type text name arguments messages choices data __proto__ constructor toString args
  kwargs input_str document low high gen_ai.operation.name gen_ai.input.messages gen_ai.output.messages gen_ai.prompt
  gen_ai.prompt.0.content gen_ai.prompt.0.content.1 gen_ai.prompt.0.__proto__.x gen_ai.prompt.0.constructor.name
  gen_ai.request.model gen_ai.usage.input_tokens gen_ai.usage.cost gen_ai.tool.call.arguments gen_ai.event.content
  traceloop.span.kind traceloop.entity.input traceloop.entity.output openinference.span.kind input.value metadata
  llm.input_messages.0.message retrieval.documents.0.document ai.operationId ai.prompt ai.response.toolCalls
  error.type exception.message andon.context andon.score.x andon.span.type session.id message`.split(/\s+/);

const scalars = [
  ...[null, true, 0, -1, 1.5, 2 ** 53, 1e308, -1e308, '', ' ', '12', '1e99', 'NaN', '9'.repeat(400)],
  ...['user', 'text', 'blob', 'tool', 'TOOL', 'chat', 'execute_tool', 'ai.toolCall', 'tool-result'],
  ...[
    '\0',
    '\ud800',
    'a\udc00',
    '😀'.repeat(200),
    '\\u0000',
    '"\\u0000\\ud800"',
    '{"a":"\\ud800\\u00e9"}',
    '[{',
  ],
  ...['2026-13-45T99:00:00Z', '0001-01-01T00:00:00Z', `data:image/png;base64,${'A'.repeat(1100)}`],
];

function generator() {
  const { below, pick } = seeded(seed);
  const some = (most, make) => Array.from({ length: below(most + 1) }, make);
  const object = (depth, size = 3) => Object.fromEntries(some(size, () => [pick(keys), value(depth)]));
  const value = (depth = 3) =>
    depth === 0
      ? pick(scalars)
      : pick([
          () => pick(scalars),
          () => pick(scalars),
          () => some(3, () => value(depth - 1)),
          () => object(depth - 1),
          () => [{ role: 'user', content: value(depth - 1) }],
          () => JSON.stringify(value(depth - 1)),
        ])();
  /** Puts any value in place of a few of the nodes. */
  const mutated = (node, oneIn) => {
    if (below(oneIn) === 0) return value();
    if (typeof node !== 'object' || node === null) return node;
    if (Array.isArray(node)) return node.map((item) => mutated(item, oneIn));
    return Object.fromEntries(Object.entries(node).map(([key, item]) => [key, mutated(item, oneIn)]));
  };
  const damaged = (bytes) => {
    for (const at of some(2, () => below(bytes.length))) bytes[at] = below(256);
    return below(10) === 0 ? bytes.subarray(0, below(bytes.length)) : bytes;
  };
  const ids = { traceId: '1f'.repeat(16), spanId: '2e'.repeat(8) };
  const eventName = () => pick(['exception', 'gen_ai.choice', 'gen_ai.user.message', 'db.query.result']);
  const otlp = () =>
    otlpRequest(
      some(3, () =>
        otlpSpan(object(3, 10), {
          ...ids,
          status: { code: below(3) },
          events: some(2, () => otlpEvent(eventName(), object(2))),
        }),
      ),
      object(1),
    );
  const logs = () => {
    const logRecords = some(3, () => ({ ...ids, eventName: eventName(), body: anyValue(value()) }));
    return { resourceLogs: [{ scopeLogs: [{ logRecords }] }] };
  };
  const native = () => {
    const texts = () => ({ input: value(), output: value(), error: value(1), metadata: object(2) });
    const numbers = { prompt_tokens: 3, cost: 0.1, start_time: '2026-01-01T00:00:00Z', scores: { tone: 1 } };
    const spans = some(3, () => ({ name: 'call', type: pick(['llm', 'tool']), ...texts(), ...numbers }));
    return { id: 't', tags: ['a'], events: [value()], ...texts(), spans };
  };
  const overHttp = (json) => parseJson(Buffer.from(JSON.stringify(mutated(json, 60))));
  return { otlp, logs, native, overHttp, damaged };
}

const avroType = avsc.Type.forSchema(JSON.parse(toAvroJson(tracePartRecord)));
const stamp = { workspace_id: 'w', received_ms: 1, config_seq: 0, killswitch_seq: 0 };

function expectStorable(value) {
  if (typeof value === 'number' && !Number.isFinite(value)) throw new Error(`${value} is not finite`);
  if (typeof value === 'string' && (value.includes('\0') || !value.isWellFormed()))
    throw new Error(`${JSON.stringify(value)} cannot be stored`);
  if (typeof value === 'object' && value) Object.entries(value).flat().forEach(expectStorable);
}

function expectWritable(part) {
  expectStorable(part);
  const onWire = (record) => ({ ...record, metadata: JSON.stringify(record.metadata) });
  avroType.toBuffer({ ...onWire(part), ...stamp, spans: part.spans.map(onWire) });
}

function readNative(json) {
  const { part, issues } = readTrace(json, () => 'id');
  if (part) return [part];
  expect(issues[0].message).toMatch(/\w/);
  return [];
}

test.each([
  ['native JSON', (make) => readNative(make.overHttp(make.native()))],
  ['OTLP JSON', (make) => readOtlpTraces(make.overHttp(make.otlp())).parts],
  ['OTLP protobuf', (make) => readOtlpTraces(make.damaged(toProtobuf(make.otlp()))).parts],
  ['OTLP logs', (make) => readOtlpLogs(make.overHttp(make.logs())).parts],
])('%s is refused with a reason, or gives parts that Kafka and Postgres can hold', (_name, decode) => {
  const make = generator();
  let accepted = 0;
  for (let round = 0; round < rounds; round++) {
    try {
      const parts = decode(make);
      parts.forEach(expectWritable);
      accepted += Math.sign(parts.length);
    } catch (cause) {
      if (!(cause instanceof OtlpError))
        throw new Error(`Round ${round} of ANDON_TEST_SEED=${seed}`, { cause });
    }
  }
  // Both ways must be taken, or the generator tests little.
  expect(accepted).toBeGreaterThan(rounds / 10);
  expect(accepted).toBeLessThan(rounds);
  expect(Object.keys(Object.prototype)).toEqual([]);
});
