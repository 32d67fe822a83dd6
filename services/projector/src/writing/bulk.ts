import type { Queryable } from '@andon/database';
import { counted, type Tally } from './tallies.js';

/** A value in Postgres's text form. */
export type Cell = string | number | boolean | null;

/** By column, its SQL type and how to get it from a row. */
export type Columns<Row> = Record<string, [type: string, cell: (row: Row) => Cell]>;

const textOid = 25;

/** A `text[]` in Postgres's binary form, which neither side has to escape. */
function binaryTextArray(cells: Cell[]): Buffer {
  const texts = cells.map((cell) => (cell === null ? null : String(cell)));
  const header = [1, texts.includes(null) ? 1 : 0, textOid, texts.length, 1];
  const size = texts.reduce((bytes, text) => bytes + 4 + Buffer.byteLength(text ?? ''), 4 * header.length);
  const buffer = Buffer.allocUnsafe(size);
  let at = 0;
  for (const field of header) at = buffer.writeInt32BE(field, at);
  for (const text of texts) {
    const length = text === null ? -1 : buffer.write(text, at + 4);
    at = buffer.writeInt32BE(length, at) + Math.max(length, 0);
  }
  return buffer;
}

function insertSql<Row>(table: string, columns: Columns<Row>, onConflict: string): string {
  const entries = Object.entries(columns);
  const names = Object.keys(columns).join(', ');
  return `insert into ${table} (${names})
    select ${entries.map(([name, [type]]) => `${name}::${type}`).join(', ')}
    from unnest(${entries.map((_, at) => `$${at + 1}::text[]`).join(', ')}) as incoming (${names})
    ${onConflict}`;
}

function writerOf<Row>(sql: string, columns: Columns<Row>) {
  const entries = Object.entries(columns);
  return async (database: Queryable, rows: Row[]): Promise<void> => {
    if (rows.length === 0) return;
    await database.query(
      sql,
      entries.map(([, [, cell]]) => binaryTextArray(rows.map(cell))),
    );
  };
}

/** Makes a function that writes any number of rows in one statement. */
export const bulkInsert = <Row>(table: string, columns: Columns<Row>, onConflict = '') =>
  writerOf(insertSql(table, columns, onConflict), columns);

/** Like `bulkInsert`, but a row whose key is taken is left out, and the others are counted. */
export const bulkInsertCounted = <Row>(table: string, tally: Tally, columns: Columns<Row>) =>
  writerOf(`${counted(tally, insertSql(table, columns, 'on conflict do nothing'), '1')} select`, columns);

/** Like `bulkInsert`, but a row replaces the one with the same key. */
export function bulkUpsert<Row>(table: string, key: string[], columns: Columns<Row>) {
  const assignments = Object.keys(columns)
    .filter((name) => !key.includes(name))
    .map((name) => `${name} = excluded.${name}`);
  return bulkInsert(
    table,
    columns,
    `on conflict (${key.join(', ')}) do update set ${assignments.join(', ')}`,
  );
}
