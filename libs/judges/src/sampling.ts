import { createHash } from 'node:crypto';

/** The same in every process, independent between evaluators, and a higher rate only adds traces. */
export function isSampled(name: string, traceId: string, rate: number): boolean {
  if (rate === 1) return true;
  return createHash('sha256').update(`${name}:${traceId}`).digest().readUInt32BE() / 2 ** 32 < rate;
}
