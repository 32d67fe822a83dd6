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
