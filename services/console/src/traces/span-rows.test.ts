import { expect, test } from 'vitest';
import { spanRows } from './span-rows.js';

const timeOf = (ms) => (ms === undefined ? null : new Date(ms).toISOString());
const span = (id, parent_span_id, startMs, endMs) => ({
  id,
  parent_span_id,
  start_time: timeOf(startMs),
  end_time: timeOf(endMs),
  latency_ms: null,
});
const layOut = (...spans) =>
  spanRows(spans).map((row) => [row.span.id, row.depth, row.offsetMs, row.durationMs]);

test('children follow their parent, in the order that they started', () => {
  const spans = [
    span('late', 'root', 150, 160),
    span('next', null, 120, 130),
    span('root', null, 100, 200),
    span('early', 'root', 110, 115),
  ];
  expect(layOut(...spans)).toEqual([
    ['root', 0, 0, 100],
    ['early', 1, 10, 5],
    ['late', 1, 50, 10],
    ['next', 0, 20, 10],
  ]);
});

test('no span is lost to a missing parent, a cycle or missing times', () => {
  expect(layOut(span('a', 'b'), span('b', 'a'), span('orphan', 'gone'))).toEqual([
    ['orphan', 0, 0, 0],
    ['a', 0, 0, 0],
    ['b', 1, 0, 0],
  ]);
});
