import { isTimeMs } from '@andon/database';
import { z } from 'zod';

export const timeSchema = z.string().meta({ format: 'date-time' }).nullable();

/** Null for a time that is absent or that RFC 3339 cannot write. */
export const timeOf = (ms: number | null): string | null =>
  isTimeMs(ms) ? new Date(ms).toISOString() : null;

const lastMs = Date.parse('9999-12-31T23:59:59.999Z');

/** The nearest time, from 1970 on, that RFC 3339 can write. */
export const timeText = (ms: number): string => new Date(Math.max(0, Math.min(ms, lastMs))).toISOString();

const dayMs = 86_400_000;
const dateOnly = /^\d{4}-\d\d-\d\d$/;

const boundSchema = (intoDayMs: number) =>
  z
    .string()
    // A `+` that was not escaped in a query string arrives as a space.
    .transform((text) => text.replace(/ (?=\d\d:\d\d$)/, '+'))
    .pipe(
      z.union([z.iso.datetime({ offset: true }), z.iso.date()], {
        error: 'must be a date or an RFC 3339 time, such as 2026-03-01 or 2026-03-01T09:30:00Z',
      }),
    )
    .transform((text) => Date.parse(text) + (dateOnly.test(text) ? intoDayMs : 0))
    .optional();

/** `from` and `to` in a query, as epoch milliseconds. */
export const periodFields = {
  from: boundSchema(0).describe('Inclusive. An RFC 3339 time, or a date in UTC.'),
  to: boundSchema(dayMs - 1).describe('Inclusive. An RFC 3339 time, or a date in UTC for that whole day.'),
};
