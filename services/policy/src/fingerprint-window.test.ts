import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FingerprintWindow, pack } from './fingerprint-window.js';

test('holds at least one generation and at most two, also after packing', () => {
  const fingerprints = fc.uniqueArray(fc.integer({ min: 1, max: Number.MAX_SAFE_INTEGER }), {
    minLength: 30,
    maxLength: 100,
  });
  fc.assert(
    fc.property(fingerprints, ([absent, ...added]) => {
      const window = new FingerprintWindow(16);
      window.addPacked(pack(added));
      expect(added.slice(-12).every((fingerprint) => window.has(fingerprint))).toBe(true);
      expect([absent, ...added.slice(0, -24)].some((fingerprint) => window.has(fingerprint))).toBe(false);
    }),
    { seed: 1 },
  );
});
