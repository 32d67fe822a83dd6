// RFC 8785. Every replay, export and verification hashes each entry, and the `canonicalize` package, which the
// tests compare this with, takes several times as long.

// biome-ignore lint/suspicious/noControlCharactersInRegex: these are the characters that JSON escapes
const needsEscaping = /["\\\u0000-\u001f\ud800-\udfff]/;

/** Half a surrogate pair, which the RFC refuses, is escaped, so that no text can keep a change from the log. */
const quoted = (text: string): string => (needsEscaping.test(text) ? JSON.stringify(text) : `"${text}"`);

interface Shape {
  keys: string[];
  sorted: { key: string; label: string }[];
}

/** Entries come in few shapes, so sorting and quoting their keys is done once for each. */
const shapesByFirstKey = new Map<string | undefined, Shape[]>();
const maxFirstKeys = 256;
const maxShapesPerKey = 8;

function shapeOf(keys: string[]): Shape {
  const similar = shapesByFirstKey.get(keys[0]) ?? [];
  for (const shape of similar) {
    if (shape.keys.length === keys.length && shape.keys.every((key, at) => key === keys[at])) return shape;
  }
  const shape = { keys, sorted: keys.toSorted().map((key) => ({ key, label: `${quoted(key)}:` })) };
  if (shapesByFirstKey.size >= maxFirstKeys) shapesByFirstKey.clear();
  shapesByFirstKey.set(keys[0], [shape, ...similar].slice(0, maxShapesPerKey));
  return shape;
}

/** For JSON data. An undefined member is left out, as `JSON.stringify` leaves it out. */
export function canonicalJson(value: unknown): string {
  if (typeof value === 'string') return quoted(value);
  if (typeof value !== 'object' || value === null) return JSON.stringify(value) ?? 'null';
  if (Array.isArray(value)) return `[${value.map(canonicalJson).join(',')}]`;
  let members = '';
  for (const { key, label } of shapeOf(Object.keys(value)).sorted) {
    const member = (value as Record<string, unknown>)[key];
    if (member !== undefined) members += (members ? ',' : '') + label + canonicalJson(member);
  }
  return `{${members}}`;
}
