import { z } from 'zod';
import { canonical, type JsonObject } from '../json.js';
import { type Idempotency, idempotencies, type OperationTraits } from './operation.js';

type OneOrAny<Value> = Value | readonly Value[];

/** Every part that is given must hold. A list means any of its values. */
export interface Match {
  kind?: OneOrAny<string>;
  name?: OneOrAny<string>;
  source?: OneOrAny<string>;
  idempotency?: OneOrAny<Idempotency>;
  metadata?: JsonObject;
}

const oneOrAny = <Value extends z.ZodType>(value: Value, expected: string) =>
  z.union([value, z.array(value).min(1)], `must be ${expected}, or a list of them`).optional();
const word = oneOrAny(z.string().min(1), 'a name');

export const matchSchema = z.strictObject({
  kind: word,
  name: word,
  source: word,
  idempotency: oneOrAny(z.enum(idempotencies), `one of ${idempotencies.join(', ')}`),
  metadata: z.record(z.string(), z.json()).optional(),
});

const traits = ['kind', 'name', 'source', 'idempotency'] as const;

export const matches = (when: Match, operation: OperationTraits): boolean =>
  traits.every((trait) => when[trait] === undefined || [when[trait]].flat().includes(operation[trait])) &&
  Object.entries(when.metadata ?? {}).every(
    ([key, value]) =>
      Object.hasOwn(operation.metadata, key) && canonical(operation.metadata[key]) === canonical(value),
  );

const loosely = (text: string) =>
  text
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');

/** A value that fits no operation, but would if it were spelt as one spells it. Its control would never run. */
export function misspelling(when: Match, operations: OperationTraits[]): string | undefined {
  for (const trait of traits) {
    const known: string[] = operations.map((operation) => operation[trait]);
    for (const value of [when[trait] ?? []].flat()) {
      const meant = !known.includes(value) && known.find((word) => loosely(word) === loosely(value));
      if (meant) return `no operation has the ${trait} "${value}". Did you mean "${meant}"?`;
    }
  }
  return undefined;
}

/** Equal for two attachments of one control with the same match, however the match is written. */
export const attachmentKey = (controlName: string, when: Match = {}): string =>
  canonical([
    controlName,
    ...traits.map((trait) => when[trait] && [...new Set([when[trait]].flat())].sort()),
    when.metadata ?? {},
  ]);
