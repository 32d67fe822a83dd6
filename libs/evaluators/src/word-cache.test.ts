import { expect, test, vi } from 'vitest';
import { WordCache } from './word-cache.js';

test('analyses a word once, wherever it stands', () => {
  const analyse = vi.fn((token) => token.toUpperCase());
  const cache = new WordCache(analyse);
  expect([cache.get('a cat', 2, 5), cache.get('cats', 0, 3)]).toEqual(['CAT', 'CAT']);
  expect(analyse).toHaveBeenCalledTimes(1);
});

test('never confuses two words, even with more of them than it has room for', () => {
  const cache = new WordCache((token) => token);
  const tokens = Array.from({ length: 100_000 }, (_, n) => n.toString(36).repeat(1 + (n % 5)));
  expect(tokens.filter((token) => cache.get(token, 0, token.length) !== token)).toEqual([]);
});
