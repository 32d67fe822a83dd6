import { setFlagsFromString } from 'node:v8';
import type { ServiceName } from './services.js';

export function tuneGarbageCollector(service: ServiceName): void {
  // Left to itself, V8 lets garbage grow to several times the live heap during long work such as an export. The
  // projector keeps so little that the same share would have it collecting all the time.
  setFlagsFromString(`--heap-growing-percent=${service === 'projector' ? 200 : 80}`);
  // A copy is meant to use one core, and helper threads that wait for each other on a busy machine cost more than they save.
  setFlagsFromString('--no-parallel-scavenge');
}
