import canonicalize from 'canonicalize';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { canonicalJson } from './canonical.js';

test('agrees with the reference implementation of RFC 8785', () => {
  const fewKeys = fc.dictionary(fc.constantFrom('a', 'b', '10', '9', '__proto__', '€', '😀'), fc.jsonValue());
  fc.assert(
    fc.property(fc.oneof(fc.jsonValue({ stringUnit: 'binary' }), fewKeys), (value) => {
      expect(canonicalJson(value)).toBe(canonicalize(value));
    }),
    { numRuns: 1000 },
  );
});

test('gives the same text before and after a value has been stored as JSON', () => {
  const value = { b: undefined, a: [undefined, -0, 'half \ud83d'] };
  expect(canonicalJson(value)).toBe('{"a":[null,0,"half \\ud83d"]}');
  expect(canonicalJson(JSON.parse(JSON.stringify(value)))).toBe(canonicalJson(value));
});
