import { z } from 'zod';
import { invalidFields } from './errors.js';

export const listQuery = z.object({
  limit: z.coerce.number().int().min(1).max(1000).default(100),
  cursor: z.string().max(2000).optional(),
});
type ListQuery = z.output<typeof listQuery>;

export const listOf = <Item extends z.ZodType>(item: Item) =>
  z.object({ items: z.array(item), next_cursor: z.string().nullable() });

export const idParams = z.object({ id: z.string() });

export const encodeCursor = (position: unknown): string =>
  Buffer.from(JSON.stringify(position)).toString('base64url');

export function decodeCursor<Position extends z.ZodType>(
  cursor: string,
  position: Position,
): z.output<Position> {
  try {
    return position.parse(JSON.parse(Buffer.from(cursor, 'base64url').toString()));
  } catch {
    throw invalidFields([{ field: 'cursor', message: 'is not a next_cursor of this list' }]);
  }
}

/** One page of things held in memory, oldest first. Removing one between pages skips no other. */
export function pageOf<Item extends { id: string; created_at: string }>(
  all: Iterable<Item>,
  { limit, cursor }: ListQuery,
) {
  const position = (item: Item) => `${item.created_at} ${item.id}`;
  const after = cursor ? decodeCursor(cursor, z.string()) : '';
  const rest = [...all]
    .filter((item) => position(item) > after)
    .sort((a, b) => (position(a) < position(b) ? -1 : 1));
  const items = rest.slice(0, limit);
  const last = items.at(-1);
  return { items, next_cursor: last && rest.length > limit ? encodeCursor(position(last)) : null };
}
