import { z } from 'zod';

/** Senders leave a field out, send null or send an empty string. All three mean that there is none. */
const absent = <Type extends z.ZodType>(type: Type) =>
  z.preprocess((value) => (value === '' ? null : value), type.nullish()).transform((value) => value ?? null);

export const optionalLabel = absent(
  z.union([z.string().max(256), z.number().transform(String)], 'must be text of at most 256 characters'),
);

const numeric = z.union(
  [
    z.number(),
    z
      .string()
      .trim()
      .regex(/^-?\d+(\.\d+)?$/)
      .transform(Number),
  ],
  'must be a number',
);

/** A negative amount, as a skewed clock gives, is no reason to lose a span. */
export const optionalAmount = absent(numeric).transform((amount) =>
  amount !== null && amount >= 0 ? amount : null,
);

export const optionalCount = optionalAmount.transform((count) =>
  count !== null && count <= Number.MAX_SAFE_INTEGER ? Math.round(count) : null,
);

const latestMs = Date.UTC(9999, 0);

export const optionalTime = absent(
  z
    .string('must be an RFC 3339 time')
    .refine((time) => !Number.isNaN(Date.parse(time)), 'must be an RFC 3339 time'),
).transform((time) => {
  if (time === null) return null;
  const belowMs = /\.\d{3}(\d+)/.exec(time)?.[1];
  const ms = Date.parse(time) + (belowMs ? Number(`0.${belowMs}`) : 0);
  // Go sends the year 1 for a time that was never set.
  return ms > 0 && ms < latestMs ? ms : null;
});

/** SDKs do not enforce their types, so any JSON may stand where text belongs. */
export const optionalText = z
  .unknown()
  .optional()
  .transform((value) =>
    value === undefined || value === null ? null : typeof value === 'string' ? value : JSON.stringify(value),
  );

export const optionalObject = absent(z.record(z.string(), z.unknown(), 'must be an object')).transform(
  (value) => value ?? {},
);

export const optionalScores = absent(z.record(z.string().max(256), z.number())).transform(
  (value) => value ?? {},
);

export const optionalTags = absent(
  z.union([z.array(z.unknown()), z.record(z.string(), z.unknown())], 'must be a list or an object'),
).transform((tags): Record<string, string> => {
  const asText = (value: unknown) => (typeof value === 'string' ? value : JSON.stringify(value));
  if (Array.isArray(tags)) return Object.fromEntries(tags.map((tag) => [asText(tag), '']));
  return Object.fromEntries(Object.entries(tags ?? {}).map(([key, value]) => [key, asText(value)]));
});
