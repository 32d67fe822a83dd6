import fc from 'fast-check';
import { expect, test } from 'vitest';
import { assign, keyOf } from './assignment.js';

const partitionsOf = (count) => Array.from({ length: count }, (_, partition) => ({ topic: 't', partition }));

test('each partition has one owner and shares are even, whatever members claim', () => {
  const claims = fc.array(fc.subarray(partitionsOf(20).map(keyOf)), { minLength: 1, maxLength: 6 });
  const holds = fc.property(fc.integer({ min: 1, max: 16 }), claims, (count, owned) => {
    const members = owned.map((keys, at) => ({ memberId: `m${at}`, owned: keys }));
    const shares = [...assign(partitionsOf(count), members).values()];
    const sizes = shares.map((share) => share.length);
    expect(shares.flat().sort((a, b) => a.partition - b.partition)).toEqual(partitionsOf(count));
    expect(Math.max(...sizes) - Math.min(...sizes)).toBeLessThanOrEqual(1);
  });
  fc.assert(holds, { seed: 1 });
});

test('a newcomer takes its share and nothing else moves', () => {
  const shares = assign(partitionsOf(6), [
    { memberId: 'new', owned: [] },
    { memberId: 'a', owned: ['t 0', 't 1', 't 2'] },
    { memberId: 'b', owned: ['t 3', 't 4', 't 5'] },
  ]);
  expect(['a', 'b', 'new'].map((id) => shares.get(id).map(({ partition }) => partition))).toEqual([
    [0, 2],
    [3, 5],
    [1, 4],
  ]);
});
