import { expect, test } from 'vitest';
import { parseJson } from './json.js';
import { readTrace } from './native.js';

const read = (trace) => readTrace(trace, () => 'new-id');
const span = (fields) => read({ spans: [{ name: 's', type: 'llm', ...fields }] }).part.spans[0];

test('NUL and lone surrogates become U+FFFD, and their look-alikes stay', () => {
  const text = String.raw`["a\u0000b", "\ud800x", "\udc00", "\ud83d\ude00", "\\u0000"]`;
  expect(parseJson(Buffer.from(`\uFEFF${text}`))).toEqual(['a\uFFFDb', '\uFFFDx', '\uFFFD', '😀', '\\u0000']);
});

test('reads absent, null and empty fields alike', () => {
  expect(read({ id: '', model: '', error: '', spans: null, tags: [] })).toEqual(read({ model: null }));
  expect(read({}).part).toMatchObject({ trace_id: 'new-id', spans: [], error: null });
});

test('keeps the precision of a time', () => {
  expect(span({ start_time: '1970-01-01T00:00:01.234500Z' }).start_ms).toBe(1234.5);
});

test('a span with no id gets the same one each time, and another than a different span', () => {
  expect(span({ output: 'a' }).id).toBe(span({ output: 'a' }).id);
  expect(span({ output: 'a' }).id).not.toBe(span({ output: 'b' }).id);
});

test('names each bad field', () => {
  const { issues } = read({
    metadata: 3,
    spans: [{ type: 'llm', prompt_tokens: 'many', scores: { toxicity: 'high' } }],
  });
  expect(issues.map(({ field }) => field).sort()).toEqual([
    'metadata',
    'spans[0].name',
    'spans[0].prompt_tokens',
    'spans[0].scores.toxicity',
  ]);
});

test('refuses nesting that would overflow the stack later', () => {
  const deep = JSON.parse(`${'['.repeat(50_000)}${']'.repeat(50_000)}`);
  expect(read({ input: deep }).issues).toEqual([
    { field: 'body', message: 'nests more than 128 levels deep' },
  ]);
});

test.each([
  ['nanoseconds past 2^53', '1760000000123000000', 1_760_000_000_123],
  ['seconds', 1_760_000_000.5, 1_760_000_000_500],
  ['a time with no zone, as UTC', '2025-10-09T08:53:20', 1_760_000_000_000],
  ['an offset', '2025-10-09T10:53:20+02:00', 1_760_000_000_000],
  ['Go’s zero time', '0001-01-01T00:00:00Z', null],
  ['a date that does not exist', '0000-00-00T00:00:00Z', null],
  ['the far future', '+275761-01-01T00:00:00Z', null],
  ['a negative time', -5, null],
])('reads %s', (_name, start_time, startMs) => {
  expect(span({ start_time }).start_ms).toBe(startMs);
});

test('reads counts that come as strings, and drops those that cannot be true', () => {
  expect(
    span({ prompt_tokens: ' 12 ', completion_tokens: '1e3', latency_ms: -4, cost: '2.5e-05' }),
  ).toMatchObject({
    prompt_tokens: 12,
    completion_tokens: 1000,
    latency_ms: null,
    cost: 0.000025,
  });
});

test('a tool’s arguments and the evidence of a block stay JSON, while a model’s messages become text', () => {
  const input = { role: 'user', content: 'Hi' };
  const inputs = ['tool', 'evidence', 'llm'].map((type) => span({ type, input }).input);
  expect(inputs).toEqual([JSON.stringify(input), JSON.stringify(input), 'Hi']);
});

test('escaped letters in a tool’s arguments are spelled out', () => {
  expect(span({ type: 'tool', input: String.raw`{"to": "caf\u00e9"}` }).input).toBe('{"to": "café"}');
});

test('removes blobs from metadata, and keeps events there', () => {
  const { part } = read({
    metadata: { shots: [{ image: 'A'.repeat(4000) }] },
    events: [{ message: 'slow' }],
  });
  expect(part.metadata).toEqual({
    shots: [{ image: '[blob removed: base64, 3000 bytes]' }],
    events: [{ message: 'slow' }],
  });
});

test('takes 10,000 spans and refuses one more', () => {
  const spans = (length) => Array.from({ length }, (_, at) => ({ id: `s${at}`, name: 's' }));
  expect(read({ spans: spans(10_000) }).part.spans).toHaveLength(10_000);
  expect(read({ spans: spans(10_001) }).issues).toEqual([
    { field: 'spans', message: 'a trace may have at most 10000 spans in one request' },
  ]);
});

test('counts values before parsing them, but not the commas in text', () => {
  expect(() => parseJson(Buffer.from(`[${'{},'.repeat(1_600_000)}{}]`))).toThrow('more than 3000000 values');
  expect(parseJson(Buffer.from(JSON.stringify('",{'.repeat(1_600_000))))).toHaveLength(4_800_000);
});

test('a digest or a token under a key that may hold media is kept', () => {
  const metadata = { image: 'f0'.repeat(32), data: `sk-proj-${'Ab3_'.repeat(30)}` };
  expect(span({ metadata: { ...metadata } }).metadata).toEqual(metadata);
});

test('events do not give way to metadata of the same name', () => {
  expect(read({ metadata: { events: 3 }, events: [{ message: 'slow' }] }).part.metadata).toEqual({
    events: 3,
    'andon.events': [{ message: 'slow' }],
  });
});

test('a span’s metadata says who said what', () => {
  const messages = [
    { role: 'user', content: [{ text: 'Hi 😀' }, { text: 'there' }] },
    { role: 'assistant', content: 'Hello' },
  ];
  const { input, metadata } = span({ input: { system: 'Be brief.', messages } });
  expect(metadata['andon.turns'].map(({ role, start, end }) => [role, input.slice(start, end)])).toEqual([
    ['system', 'Be brief.'],
    ['user', 'Hi 😀\n\nthere'],
    ['assistant', 'Hello'],
  ]);
  expect(span({ input: [messages[0]] }).metadata).toEqual({});
});

test.each([
  ['input', 'word '.repeat(200_000)],
  ['context', 'word '.repeat(200_000)],
  ['metadata', Object.fromEntries(Array.from({ length: 30_000 }, (_, at) => [`k${at}`, at]))],
])('refuses %s that would be judged again for each of very many spans', (field, value) => {
  const trace = (length, type) => ({ [field]: value, spans: Array(length).fill({ name: 's', type }) });
  expect(read(trace(60, 'llm')).part.spans).toHaveLength(60);
  expect(read(trace(100, 'chain')).part.spans).toHaveLength(100);
  expect(read(trace(100, 'llm')).issues).toMatchObject([{ field: 'spans' }]);
});
