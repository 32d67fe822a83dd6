import { untimed } from '@andon/database';
import { part, span } from '@andon/test/trace-parts';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MergedTrace } from './merged-trace.js';

function merge(...parts) {
  const trace = new MergedTrace();
  for (const each of parts) trace.add(each, 1);
  return trace;
}

const summaryOf = (...spans) => merge(part({ spans })).summary();

test('every order of the parts, with repeats, gives the same trace', () => {
  const maybe = (...values) => fc.constantFrom(null, ...values);
  const spans = fc.record({
    id: fc.constantFrom('a', 'b', 'c', 'd'),
    parent_span_id: maybe('a', 'b', 'c'),
    type: fc.constantFrom('llm', 'retry', 'agent'),
    output: maybe('yes', 'no'),
    model: maybe('small', 'large'),
    start_ms: maybe(10, 20, Number.NaN),
    prompt_tokens: maybe(1, 5),
  });
  const parts = fc.record({
    name: maybe('chat', 'task'),
    input: maybe('one', 'two'),
    output: maybe('one', 'three'),
    start_ms: maybe(0, 5, 15),
    end_ms: maybe(20, 30),
    metadata: fc.dictionary(fc.constantFrom('x', 'y', '__proto__'), fc.jsonValue({ maxDepth: 1 })),
    spans: fc.array(spans.map(span), { maxLength: 3 }),
  });
  const orders = fc
    .array(parts.map(part), { minLength: 1, maxLength: 5 })
    .chain((all) =>
      fc.tuple(fc.constant(all), fc.shuffledSubarray([...all, ...all], { minLength: all.length * 2 })),
    );
  const stateOf = (trace) =>
    JSON.stringify([
      trace.summary(),
      trace.stated,
      trace.words().sort(),
      trace.facets(trace.summary()),
      [...trace.changedSpans.values()].map(({ body }) => body).sort(),
    ]);
  fc.assert(
    fc.property(orders, ([sent, shuffled]) => {
      expect(stateOf(merge(...shuffled))).toBe(stateOf(merge(...sent)));
    }),
    { seed: 20_260_301, numRuns: 500 },
  );
});

test('by the sender’s clock, the first input and the last output stand', () => {
  const { stated } = merge(
    part({ input: 'again', output: 'second', end_ms: 20 }),
    part({ input: 'ask', output: 'the first', end_ms: 10 }),
  );
  expect(untimed(stated.texts)).toEqual({ input: 'ask', output: 'second' });
});

test('input and output are the root’s, or else the first and last model call’s', () => {
  const calls = (parent_span_id) => [
    span({ id: 'z', parent_span_id, start_ms: 1, input: 'first in', output: 'first out' }),
    span({ id: 'a', parent_span_id, start_ms: 2, input: 'last in', output: 'last out' }),
  ];
  const ofCalls = { input_preview: 'first in', output_preview: 'last out' };
  expect(summaryOf(...calls(null))).toMatchObject(ofCalls);
  expect(summaryOf(...calls('root'), span({ id: 'root', type: 'agent' }))).toMatchObject(ofCalls);
  expect(
    summaryOf(...calls('root'), span({ id: 'root', type: 'agent', name: 'job', input: 'in', output: 'out' })),
  ).toMatchObject({ name: 'job', input_preview: 'in', output_preview: 'out' });
});

test('a retry sent beneath the call that it repeats gives the output', () => {
  expect(
    summaryOf(
      span({ id: 'call', start_ms: 1, output: 'refused' }),
      span({ id: 'again', type: 'retry', parent_span_id: 'call', start_ms: 2, output: 'served' }),
    ).output_preview,
  ).toBe('served');
});

test('tokens that a parent repeats are counted once', () => {
  expect(
    summaryOf(
      span({ id: 'outer', prompt_tokens: 30, completion_tokens: 3 }),
      span({ id: 'step', type: 'chain', parent_span_id: 'outer', prompt_tokens: 30 }),
      span({ id: 'one', parent_span_id: 'step', prompt_tokens: 10, completion_tokens: 1 }),
      span({ id: 'two', parent_span_id: 'step', prompt_tokens: 20, completion_tokens: 2 }),
      span({ id: 'silent', parent_span_id: 'two' }),
    ),
  ).toMatchObject({ prompt_tokens: 30, completion_tokens: 3 });
});

test('a retry beneath a call is a call of its own, whose tokens add up', () => {
  expect(
    summaryOf(
      span({ id: 'call', prompt_tokens: 10 }),
      span({ id: 'again', type: 'retry', parent_span_id: 'call', prompt_tokens: 10 }),
    ).prompt_tokens,
  ).toBe(20);
});
