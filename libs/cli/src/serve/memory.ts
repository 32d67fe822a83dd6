import { setFlagsFromString } from 'node:v8';
import type { ServiceName } from './services.js';

export function tuneMemory(service: ServiceName): void {
  // Left to itself, V8 lets garbage grow to several times the live heap during long work such as an export. The
  // projector keeps so little that the same share would have it collecting all the time.
  setFlagsFromString(`--heap-growing-percent=${service === 'projector' ? 200 : 80}`);
  // A copy is meant to use one core, and helper threads that wait for each other on a busy machine cost more than they save.
  setFlagsFromString('--no-parallel-scavenge');
  // Below half of this a buffer is cut from a shared one. A reply to a check is above Node's default, and would be allocated alone.
  Buffer.poolSize = 256 * 1024;
}
