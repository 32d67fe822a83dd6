import { readFileSync } from 'node:fs';
import { toAvroJson } from '@andon/schemas/avro';
import type { Topic } from '@andon/schemas/topics';
import { incompatibilities } from './compatibility.js';

/** By topic name, every schema that a release has written, oldest first. */
type Released = Record<string, unknown[]>;

export const releasedFile = new URL('../../../schemas/released.generated.json', import.meta.url);

export const readReleased = (): Released => JSON.parse(readFileSync(releasedFile, 'utf8'));

/** Why data or readers of some release would not work with these topics. Empty when all would. */
export function breakingChanges(topics: Topic[], released: Released): string[] {
  return Object.entries(released).flatMap(([name, schemas]) => {
    const topic = topics.find((candidate) => candidate.name === name);
    if (!topic) return `${name}: The topic has been released, and is gone.`;
    const history = schemas.map((schema, at) => ({ version: at + 1, schema: JSON.stringify(schema) }));
    const problems = incompatibilities(toAvroJson(topic.type), history, 'FULL_TRANSITIVE');
    return problems.map((problem) => `${name}: ${problem}`);
  });
}

/** Adds each schema that has not been released yet. */
export function withRelease(topics: Topic[], released: Released): Released {
  const entries = topics.map(({ name, type }) => {
    const [history, schema] = [released[name] ?? [], toAvroJson(type)];
    const isKnown = history.some((earlier) => JSON.stringify(earlier) === schema);
    return [name, isKnown ? history : [...history, JSON.parse(schema)]];
  });
  return { ...released, ...Object.fromEntries(entries) };
}
