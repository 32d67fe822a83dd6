import { isTimeMs, storableKey } from '@andon/database';

export const keyCell = (text: string | null): string | null => (text === null ? null : storableKey(text));

const escaped = (item: string) =>
  item.includes('"') || item.includes('\\') ? item.replace(/["\\]/g, '\\$&') : item;

export const arrayCell = (items: string[]): string =>
  items.length === 0 ? '{}' : `{"${items.map(escaped).join('","')}"}`;

export const bytesCell = (bytes: Uint8Array | null): string | null =>
  bytes && `\\x${Buffer.from(bytes).toString('hex')}`;

/** Joins storable keys, which hold no NUL, into one key for a map. */
export const compositeKey = (...keys: (string | number)[]): string => keys.join('\0');

const maxClockSkewMs = 86_400_000;

/** The time that a record claims, unless it is absurd or later than the record itself. Rows age from it. */
export function timeOfRecord(claimedMs: number | null, timestampMs: number): number {
  const writtenMs = isTimeMs(timestampMs) ? timestampMs : 0;
  return isTimeMs(claimedMs) && claimedMs > 0 && claimedMs <= writtenMs + maxClockSkewMs
    ? claimedMs
    : writtenMs;
}
