import { storableKey } from '@andon/database';
import { z } from 'zod';
import { encodeCursor } from '../http/lists.js';

/** Text from a request, as the key that indexed columns hold. */
export const keySchema = z.string().transform(storableKey);

export const orderSchema = z.enum(['asc', 'desc']);
export type Order = z.infer<typeof orderSchema>;

/** The comparison that keeps the rows after a cursor. */
export const beyond = (order: Order): string => (order === 'asc' ? '>' : '<');

/** Makes a page of rows that were read with a limit of one more than `limit`. */
export function pageOfRows<Row, Item>(
  rows: Row[],
  limit: number,
  positionOf: (row: Row) => unknown,
  present: (row: Row) => Item,
) {
  const last = rows.length > limit ? rows[limit - 1] : undefined;
  return {
    items: rows.slice(0, limit).map(present),
    next_cursor: last ? encodeCursor(positionOf(last)) : null,
  };
}
