/** OTLP's own types, from JSON or from decoded protobuf. */
import { plausibleTime } from '../fields.js';
import { isObject, type JsonObject } from '../json.js';
import { maxNesting, tooDeep } from '../limits.js';

/** Why an item, or outside any item the request, cannot be read. */
export class OtlpError extends Error {
  override readonly name = 'OtlpError';

  constructor(
    message: string,
    readonly overLimit = false,
  ) {
    super(message);
  }
}

export function objectOf(value: unknown, field: string): JsonObject {
  if (isObject(value)) return value;
  if (value === undefined || value === null) return {};
  throw new OtlpError(`${field} must be an object`);
}

export function listOf(value: unknown, field: string): unknown[] {
  if (Array.isArray(value)) return value;
  if (value === undefined || value === null) return [];
  throw new OtlpError(`${field} must be a list`);
}

export function textOf(value: unknown): string {
  if (typeof value !== 'string') return '';
  return value.includes('\0') ? value.replaceAll('\0', '\uFFFD') : value;
}

/** In lower-case hex. Null where it is absent or all zeros. */
export function idOf(value: unknown, field: string, bytes: number): string | null {
  if (value === undefined || value === null || (Array.isArray(value) && value.length === 0)) return null;
  const hex = Buffer.isBuffer(value) ? value.toString('hex') : typeof value === 'string' ? value : '?';
  if (/^0*$/.test(hex)) return null;
  if (hex.length === 2 * bytes && /^[0-9a-f]+$/i.test(hex)) return hex.toLowerCase();
  throw new OtlpError(`${field} must be ${bytes} bytes, which in JSON are ${2 * bytes} hex digits`);
}

/** A 64-bit integer: a decimal string, a number, or protobuf's two halves. */
export function integerOf(value: unknown): bigint | null {
  if (typeof value === 'string') return /^-?\d{1,20}$/.test(value) ? BigInt(value) : null;
  if (typeof value === 'number') return Number.isFinite(value) ? BigInt(Math.trunc(value)) : null;
  if (!isObject(value) || typeof value.low !== 'number' || typeof value.high !== 'number') return null;
  return (BigInt(value.high | 0) << 32n) | BigInt(value.low >>> 0);
}

const nanosPerMs = 1_000_000n;

/** Divided as an integer: nanoseconds since 1970 are past 2^53. */
export const timeOf = (nanos: bigint | null): number | null =>
  nanos === null ? null : plausibleTime(Number(nanos / nanosPerMs) + Number(nanos % nanosPerMs) / 1e6);

function integerValue(value: unknown): unknown {
  if (typeof value === 'number') return value;
  const integer = integerOf(value);
  if (integer === null) return textOf(value);
  return Number.isSafeInteger(Number(integer)) ? Number(integer) : String(integer);
}

function doubleValue(value: unknown): unknown {
  const number = typeof value === 'number' ? value : Number.parseFloat(textOf(value));
  return Number.isFinite(number) ? number : String(number);
}

/** An `AnyValue` as plain JSON. */
export function plainValue(any: unknown, levels = maxNesting): unknown {
  if (!isObject(any)) return null;
  if (levels === 0) throw new OtlpError(`an attribute ${tooDeep}`, true);
  // Own keys only: a decoded message inherits a default for every field.
  for (const kind of Object.keys(any)) {
    const value = any[kind];
    if (value === null) continue;
    if (kind === 'stringValue') return textOf(value);
    if (kind === 'intValue') return integerValue(value);
    if (kind === 'doubleValue') return doubleValue(value);
    if (kind === 'boolValue') return value === true;
    if (kind === 'bytesValue') return Buffer.isBuffer(value) ? value.toString('base64') : textOf(value);
    if (kind === 'kvlistValue') return Object.fromEntries(pairsOf(objectOf(value, kind).values, levels - 1));
    if (kind === 'arrayValue')
      return listOf(objectOf(value, kind).values, 'values').map((item) => plainValue(item, levels - 1));
  }
  return null;
}

/** A list of `KeyValue`. */
export function pairsOf(list: unknown, levels = maxNesting): Map<string, unknown> {
  const pairs = new Map<string, unknown>();
  for (const pair of listOf(list, 'attributes')) {
    if (isObject(pair)) pairs.set(textOf(pair.key), plainValue(pair.value, levels));
  }
  return pairs;
}
