import { z } from 'zod';
import { maxLabelLength } from './limits.js';
import { removeBlobs } from './text/blobs.js';
import { readVerbatim } from './text/read-text.js';

/** Senders leave a field out, send null or send an empty string. All three mean that there is none. */
const absent = <Type extends z.ZodType>(type: Type) =>
  z.preprocess((value) => (value === '' ? null : value), type.nullish()).transform((value) => value ?? null);

export const optionalLabel = absent(
  z.union(
    [z.string().max(maxLabelLength), z.number().transform(String)],
    `must be text of at most ${maxLabelLength} characters`,
  ),
);

const numeric = z.union(
  [
    z.number(),
    z
      .string()
      .trim()
      .regex(/^[-+]?\d{1,30}(\.\d+)?(e[-+]?\d{1,2})?$/i)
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

/** Go sends the year 1 for a time that was never set, and OTLP zero. Neither is a reason to lose a span. */
export const plausibleTime = (ms: number): number | null => (ms > 0 && ms < latestMs ? ms : null);

/** Seconds, milliseconds, microseconds or nanoseconds: only one of them gives a date between 1973 and 5138. */
const epochMs = (time: number): number =>
  time < 1e11 ? time * 1e3 : time < 1e14 ? time : time < 1e17 ? time / 1e3 : time / 1e6;

const epochText = /^-?\d+(?:\.\d+)?$/;
const dateText = /^[-+]?\d{4,9}-\d\d-\d\d/;
const zoneless = /[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?$/;

function timeMs(time: string | number): number {
  if (typeof time === 'number' || epochText.test(time)) return epochMs(Number(time));
  const belowMs = /\.\d{3}(\d+)/.exec(time)?.[1];
  // Date.parse would read a time with no zone in the gateway's own.
  return Date.parse(zoneless.test(time) ? `${time}Z` : time) + (belowMs ? Number(`0.${belowMs}`) : 0);
}

const notATime = 'must be an RFC 3339 time';

export const optionalTime = absent(
  z.union(
    [z.string().refine((time) => dateText.test(time) || epochText.test(time), notATime), z.number()],
    notATime,
  ),
).transform((time) => (time === null ? null : plausibleTime(timeMs(time))));

/** SDKs do not enforce their types, so any JSON may stand where text belongs. */
export const anyJson = z.unknown().optional();
export const optionalText = anyJson.transform(readVerbatim);

export const optionalObject = absent(z.record(z.string(), z.unknown(), 'must be an object')).transform(
  (value) => (value ? removeBlobs(value) : {}),
);

export const optionalScores = absent(z.record(z.string().max(maxLabelLength), z.number())).transform(
  (value) => value ?? {},
);

export const optionalTags = absent(
  z.union([z.array(z.unknown()), z.record(z.string(), z.unknown())], 'must be a list or an object'),
).transform((tags): Record<string, string> => {
  const asText = (value: unknown) => (typeof value === 'string' ? value : JSON.stringify(value));
  if (Array.isArray(tags)) return Object.fromEntries(tags.map((tag) => [asText(tag), '']));
  return Object.fromEntries(Object.entries(tags ?? {}).map(([key, value]) => [key, asText(value)]));
});

/** Where events are kept in metadata, so that they and a value of the sender's never replace each other. */
export const eventsKeyIn = (metadata: object): string => ('events' in metadata ? 'andon.events' : 'events');
