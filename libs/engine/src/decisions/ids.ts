/** Ids are stored and rollouts must stay put, so nothing here may ever give a different answer. */

export interface Hash {
  a: number;
  b: number;
  c: number;
}

/** MurmurHash3's finaliser: every bit in changes each bit out half of the time. */
function avalanche(value: number): number {
  let mixed = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
  return mixed ^ (mixed >>> 16);
}

/** 96 bits, several times cheaper than SHA-256 in JavaScript. Not cryptographic: an id grants nothing. */
export function hashOf(parts: readonly (string | null)[]): Hash {
  let a = 0x243f6a88;
  let b = 0x13198a2e;
  let c = 0x03707344;
  for (const part of parts) {
    const length = part === null ? -1 : part.length;
    // Each part starts with its length, so that "ab", "c" differs from "a", "bc", and null from "".
    for (let index = -1; index < Math.max(length, 0); index++) {
      const unit = index < 0 ? length : (part as string).charCodeAt(index);
      a = Math.imul(a ^ unit, 0x9e3779b1);
      a ^= a >>> 15;
      b = Math.imul(b ^ unit, 0x85ebca77);
      b = ((b ^ (b >>> 13)) + a) | 0;
      c = Math.imul(c ^ unit, 0xc2b2ae3d);
      c = ((c ^ (c >>> 16)) + b) | 0;
    }
  }
  a = avalanche(a ^ avalanche(c));
  b = avalanche(b ^ a);
  return { a, b, c: avalanche(c ^ b) };
}

const digitCodes = [...'0123456789abcdef'].map((digit) => digit.charCodeAt(0));

/** Made in one piece: a string that is joined from many has to be copied together again by everyone who reads it. */
function spelled(prefix: string, ...words: number[]): string {
  const codes: number[] = [];
  for (let at = 0; at < prefix.length; at++) codes.push(prefix.charCodeAt(at));
  for (const word of words)
    for (let shift = 28; shift >= 0; shift -= 4) codes.push(digitCodes[(word >>> shift) & 15] as number);
  return String.fromCharCode(...codes);
}

/** An evaluation's id is its subject's prefix and its policy's suffix, so a decision hashes only once. */
export function evaluationIdPrefix(traceId: string, spanId: string | null, boundary: string): string {
  const { a, b, c } = hashOf([traceId, spanId, boundary]);
  return spelled('evl_', a, b, c);
}

export const evaluationIdSuffix = ({ a, b }: Hash): string => spelled('', a, b);

/** The same parts always give the same id. It fits `actionIdPattern`. */
export function actionIdOf(traceId: string, ...parts: (string | null)[]): string {
  const { a, b, c } = hashOf([traceId, ...parts]);
  return spelled('act_', hashOf([traceId]).a, a, b, c);
}

/** A positive 53-bit integer, for remembering very many things in little memory. */
export function fingerprintOf(...parts: (string | null)[]): number {
  const { a, b } = hashOf(parts);
  return (a >>> 11) * 2 ** 32 + (b >>> 0) || 1;
}

/** From 0 to 99. A rollout takes the buckets below its share, so raising the share only adds traces. */
export const rolloutBucket = (policy: Hash, unit: Hash): number =>
  (avalanche((avalanche(policy.a ^ unit.a) + policy.b) ^ unit.b) >>> 0) % 100;
