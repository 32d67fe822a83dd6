import { createHash, createHmac } from 'node:crypto';

export type JsonObject = Record<string, unknown>;

export const isObject = (value: unknown): value is JsonObject =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** A copy as a snapshot would hold it, so that a turn behaves the same whether or not it hibernates. */
export const asJson = (value: unknown): unknown =>
  JSON.parse(JSON.stringify(value, (_, part) => (typeof part === 'bigint' ? String(part) : part)) ?? 'null');

/**
 * Independent of key order, which stores such as Postgres's jsonb change. RFC 8785 would refuse the half
 * characters that a cut-off reply can end in.
 */
export const canonical = (value: unknown): string =>
  JSON.stringify(value, (_, part) =>
    isObject(part) ? Object.fromEntries(Object.entries(part).sort(([a], [b]) => (a < b ? -1 : 1))) : part,
  );

/** SHA-256 in hex, or with a secret its HMAC. */
export function hashOf(value: unknown, secret?: string): string {
  const hash = secret === undefined ? createHash('sha256') : createHmac('sha256', secret);
  return hash.update(canonical(value)).digest('hex');
}
