export type JsonObject = Record<string, unknown>;

export const isObject = (value: unknown): value is JsonObject => typeof value === 'object' && value !== null;

/** Models do write broken JSON. It stays text, so that policies still see it. */
export function parseLeniently(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

/** JSON for any value: big integers become digits, and a cycle is cut. */
export function toJson(value: unknown): string {
  try {
    return JSON.stringify(value) ?? 'null';
  } catch {
    const ancestors: unknown[] = [];
    return JSON.stringify(value, function (this: unknown, _key, inner: unknown) {
      if (!isObject(inner)) return typeof inner === 'bigint' ? String(inner) : inner;
      ancestors.length = ancestors.indexOf(this) + 1;
      if (ancestors.includes(inner)) return '[circular]';
      ancestors.push(inner);
      return inner;
    });
  }
}

export const toText = (value: unknown): string => (typeof value === 'string' ? value : toJson(value));

/** What the value is now, as the gateway would read it. The application is free to change the original. */
export const snapshotOf = <Value extends object>(value: Value): Value => JSON.parse(toJson(value));
