import { expect, test } from 'vitest';
import { aPart, aSpan } from '../../test/examples.js';
import { subjectsOf } from './subject.js';

const placesIn = (part) => subjectsOf(aPart(part)).map(({ span_id, boundary }) => `${span_id} ${boundary}`);

test('judges model calls and tools in start order, and nothing else', () => {
  const spans = [
    aSpan({ id: 'again', type: 'retry', start_ms: 30, input: 'hi' }),
    aSpan({ id: 'first', start_ms: 10, input: 'hi', error: '429' }),
    aSpan({ id: 'untimed', type: 'tool' }),
    aSpan({ id: 'kept', type: 'evidence', output: 'bad' }),
    aSpan({ id: 'search', type: 'retrieval', output: 'docs' }),
  ];
  expect(placesIn({ output: 'done', spans })).toEqual([
    'first input',
    'first output',
    'untimed operation',
    'again output',
  ]);
});

test('a trace with no model span is judged on its own input and output', () => {
  const tool = aSpan({ type: 'tool' });
  expect(placesIn({ input: 'hi', output: '', spans: [tool] })).toEqual([
    'null input',
    'span-1 operation',
    'null output',
  ]);
  expect(placesIn({ error: 'timed out' })).toEqual(['null output']);
  expect(placesIn({})).toEqual([]);
  expect(placesIn({ input: 'hi', spans: [{ ...tool, decisions: [{}] }] })).toEqual(['span-1 operation']);
});

test('a span’s values override its trace’s', () => {
  const part = aPart({
    input: 'question',
    environment: 'staging',
    model: 'large',
    tags: { a: 'tag', b: 'tag', c: 'tag' },
    metadata: { b: 'trace', c: 'trace' },
    scores: { x: 1, y: 1 },
    spans: [
      aSpan({ environment: 'production', metadata: { c: 'span' }, scores: { y: 0 }, output: 'answer' }),
    ],
  });
  expect(subjectsOf(part)[1]).toMatchObject({
    input: 'question',
    output: 'answer',
    environment: 'production',
    model: 'large',
    metadata: { a: 'tag', b: 'trace', c: 'span' },
    scores: { x: 1, y: 0 },
  });
});

test('an input is judged without the result of the call', () => {
  const span = aSpan({ input: 'hi', output: 'partial', error: 'timed out', start_ms: 5, end_ms: 30 });
  expect(subjectsOf(aPart({ spans: [span] }))).toMatchObject([
    { output: null, span: { error_type: null, latency_ms: null } },
    { output: 'partial', span: { error_type: 'timeout', latency_ms: 25 } },
  ]);
});

test('a trace’s output stands in for that of its only model span', () => {
  const outputsOf = (...spans) => subjectsOf(aPart({ output: 'answer', spans })).map(({ output }) => output);
  expect(outputsOf(aSpan())).toEqual(['answer']);
  expect(outputsOf(aSpan({ error: '429' }))).toEqual([null]);
  expect(outputsOf(aSpan(), aSpan({ id: 'span-2' }))).toEqual([null, null]);
});

test.each([
  ['{"amount":5}', { amount: 5 }],
  ['ls -l', 'ls -l'],
  [null, null],
])('reads a tool’s input %j as its arguments', (input, parsed) => {
  const [subject] = subjectsOf(aPart({ spans: [aSpan({ type: 'tool', name: 'pay', input })] }));
  expect(subject.operation).toEqual({ name: 'pay', arguments: parsed });
});

test('a span that was decided inline does not take its trace’s output, which may be a policy’s text', () => {
  const decided = aSpan({ decisions: [{ boundary: 'output' }] });
  const [subject] = subjectsOf(aPart({ output: 'Blocked.', spans: [decided] }));
  expect(subject).toMatchObject({ boundary: 'output', output: null });
});
