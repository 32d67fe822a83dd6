import type { Located, Path, Problem } from './located.js';

/** As much of a JSON Schema as spelling goes by. */
export interface Shape {
  type?: string | string[];
  properties?: Record<string, Shape>;
  additionalProperties?: Shape | boolean;
  items?: Shape;
  enum?: string[];
  const?: string;
  oneOf?: Shape[];
}

interface Respelled {
  value: unknown;
  /** Where the file has what is at this path of `value`. */
  writtenPath(path: Path): Path;
  problems: Problem[];
}

/** `Rollout pct`, `rolloutPct` and `rollout-pct` are all `rollout_pct`. */
export const squashed = (word: string): string =>
  word.toLowerCase().replace(/[\s_\-“”‘’\u200b\u2010-\u2014]/g, '');

const spelledAs = (words: string[], typed: string) =>
  words.find((word) => squashed(word) === squashed(typed));

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

function branchOf(shape: Shape, value: unknown): Shape {
  if (!shape.oneOf || !isObject(value)) return shape;
  const type = squashed(String(value[spelledAs(Object.keys(value), 'type') ?? '']));
  return shape.oneOf.find(({ properties }) => properties?.type?.const === type) ?? shape;
}

function scalarOf(
  shape: Shape,
  value: unknown,
  bare: string | undefined,
  key: PropertyKey | undefined,
): unknown {
  if (typeof value === 'object') return value;
  const typed = String(bare ?? value);
  // A word processor curls the quotes around a value, and YAML then takes them for part of it.
  const text = bare === undefined ? typed : typed.replace(/^“([^“”]*)”$|^‘([^‘]*)’$/, '$1$2');
  const words = shape.const === undefined ? shape.enum : [shape.const];
  if (words) return spelledAs(words, text) ?? value;
  // YAML reads `project: 1.10` as the number 1.1.
  if (shape.type === 'string') return text;
  if (typeof value !== 'string') return value;
  const types = [shape.type].flat();
  if (types.includes('string') || !(types.includes('integer') || types.includes('number'))) return text;
  const digits = (key === 'rollout_pct' ? text.replace(/%\s*$/, '') : text).trim();
  return /^[+-]?\d+(\.\d+)?$/.test(digits) ? Number(digits) : value;
}

/** Gives keys, words and numbers the contract's spelling. Whatever is in doubt is left for validation to refuse. */
export function respell(document: Located, root: Shape): Respelled {
  const written = new Map<string, Path>();
  const problems: Problem[] = [];

  function fieldsOf(shape: Shape, object: Record<string, unknown>, from: Path, to: Path) {
    const { properties, additionalProperties: others } = shape;
    const fields = new Map<string, unknown>();
    for (const [typed, item] of Object.entries(object)) {
      const key = spelledAs(Object.keys(properties ?? {}), typed) ?? typed;
      const known = properties && Object.hasOwn(properties, key) ? properties[key] : undefined;
      if (fields.has(key))
        problems.push({ ...document.placeOf([...from, typed]), message: `${key} is given twice.` });
      fields.set(key, visit(known ?? (isObject(others) ? others : {}), item, [...from, typed], [...to, key]));
    }
    return Object.fromEntries(fields);
  }

  function visit(given: Shape, value: unknown, from: Path, to: Path): unknown {
    written.set(JSON.stringify(to), from);
    const shape = branchOf(given, value);
    if (Array.isArray(value))
      return value.map((item, index) => visit(shape.items ?? {}, item, [...from, index], [...to, index]));
    if (isObject(value)) return fieldsOf(shape, value, from, to);
    return scalarOf(shape, value, document.bareTextOf(from), to.at(-1));
  }

  const writtenPath = (path: Path): Path =>
    written.get(JSON.stringify(path)) ?? (path.length === 0 ? [] : writtenPath(path.slice(0, -1)));
  return { value: visit(root, document.value, [], []), writtenPath, problems };
}
