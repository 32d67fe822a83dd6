import { isObject } from '../format/json.js';

interface FieldChange {
  path: string;
  before: string | null;
  after: string | null;
}

function leavesOf(value: unknown, path = ''): [string, string][] {
  if (value === null || value === undefined) return [];
  if (!isObject(value)) return [[path, typeof value === 'string' && value ? value : JSON.stringify(value)]];
  return Object.entries(value).flatMap(([key, inner]) => leavesOf(inner, path ? `${path}.${key}` : key));
}

const bookkeeping = new Set(['id', 'version', 'created_at', 'updated_at']);

/** The fields that differ between two versions of a thing, by dotted path. */
export function fieldChanges(before: unknown, after: unknown): FieldChange[] {
  const [old, next] = [new Map(leavesOf(before)), new Map(leavesOf(after))];
  return [...new Set([...next.keys(), ...old.keys()])]
    .filter((path) => !bookkeeping.has(path) && old.get(path) !== next.get(path))
    .map((path) => ({ path, before: old.get(path) ?? null, after: next.get(path) ?? null }));
}
