import type { Scalar } from '@andon/schemas/avro';

const decimal = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const maxRecordedLength = 200;

/** Tags are always text, and a model may quote a tool's amount, so "150" counts as 150. Anything else is NaN. */
export function toNumber(value: unknown): number {
  if (typeof value === 'number') return value;
  return typeof value === 'string' && decimal.test(value.trim()) ? Number(value) : Number.NaN;
}

/** Lists and objects read as their JSON. */
export function toText(value: unknown): string {
  if (typeof value !== 'object') return String(value);
  try {
    return JSON.stringify(value, (_key, part) => (typeof part === 'bigint' ? String(part) : part));
  } catch {
    // An SDK's caller can hand over a circular object.
    return '';
  }
}

export function equals(left: unknown, right: unknown): boolean {
  if (left === right) return true;
  if (typeof left === typeof right || left === null || right === null) return false;
  if (typeof left === 'number' || typeof right === 'number') return toNumber(left) === toNumber(right);
  if (typeof left === 'boolean') return String(left) === right;
  return typeof right === 'boolean' && String(right) === left;
}

export function contains(whole: unknown, part: unknown): boolean {
  if (typeof whole === 'string' && typeof part === 'string') return whole.includes(part);
  if (whole === null || part === null) return false;
  if (Array.isArray(whole)) return whole.some((item) => equals(item, part));
  return toText(whole).includes(toText(part));
}

/**
 * Follows `keys` through own properties, or gives null. Keys may also be joined by dots, as OpenTelemetry's are:
 * `gen_ai`, `system` finds both `{gen_ai: {system}}` and `{"gen_ai.system"}`.
 */
export function lookUp(root: unknown, keys: readonly string[], from = 0): unknown {
  if (from === keys.length) return root ?? null;
  if (typeof root !== 'object' || root === null) return null;
  let joined = '';
  for (let index = from; index < keys.length; index++) {
    joined = index === from ? (keys[index] as string) : `${joined}.${keys[index]}`;
    if (!Object.hasOwn(root, joined)) continue;
    const found = lookUp((root as Record<string, unknown>)[joined], keys, index + 1);
    if (found !== null) return found;
  }
  return null;
}

/** A value as an evaluation records it. */
export function toRecorded(value: unknown): Scalar {
  if (typeof value === 'number') return Number.isFinite(value) ? value : String(value);
  if (value === null || typeof value === 'boolean') return value;
  const text = toText(value);
  if (text.length <= maxRecordedLength) return text;
  const splitsPair = (text.charCodeAt(maxRecordedLength - 1) & 0xfc00) === 0xd800;
  return `${text.slice(0, maxRecordedLength - Number(splitsPair))}…`;
}
