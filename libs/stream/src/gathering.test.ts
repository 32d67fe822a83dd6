import { expect, test } from 'vitest';
import { gatherMsAfter } from './gathering.js';

const spans = (count) => Array.from({ length: count }, () => ({ key: null, value: Buffer.alloc(1280) }));

test.each([
  ['nothing after an empty fetch', spans(0), false, 100, 0],
  ['a moment after one span', spans(1), false, 100, 5],
  ['no longer than the limit', spans(500), false, 100, 100],
  ['nothing while there is a backlog', spans(500), true, 100, 0],
  ['nothing without a limit', spans(500), false, 0, 0],
])('waits %s', (_, records, hasMore, limitMs, expected) => {
  expect(gatherMsAfter({ records, hasMore }, limitMs)).toBe(expected);
});
