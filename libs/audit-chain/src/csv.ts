import type { AuditEntry } from '@andon/schemas/audit';
import { stringify } from 'csv-stringify/sync';
import { canonicalJson } from './canonical.js';

type Cell = string | number | null | undefined;

// With CRLF records, the library would leave a lone CR or LF unquoted.
const format = { record_delimiter: 'windows', escape_formulas: true, quoted_match: /[\r\n]/ } as const;

/** Excel holds 32,767 characters in a cell, and spills the rest into the rows below. */
const maxCellLength = 32_000;

const fitted = (cell: Cell): Cell =>
  typeof cell === 'string' && cell.length > maxCellLength
    ? `${cell.slice(0, maxCellLength).toWellFormed()} [cut to fit a spreadsheet cell]`
    : cell;

/** A CSV file that a spreadsheet opens as it was meant: `header`, followed by any number of `rows`. */
export function csvTable<Row>(columns: Record<string, (row: Row) => Cell>) {
  const cells = Object.values(columns);
  return {
    // Without a byte-order mark, Excel misreads UTF-8.
    header: `\uFEFF${stringify([Object.keys(columns)], format)}`,
    rows: (rows: Row[]): string =>
      stringify(
        rows.map((row) => cells.map((cell) => fitted(cell(row)))),
        format,
      ),
  };
}

export const auditCsv = csvTable<AuditEntry>({
  seq: (entry) => entry.seq,
  time: (entry) => entry.time,
  event: (entry) => entry.event,
  actor_type: (entry) => entry.actor.type,
  actor_id: (entry) => entry.actor.id,
  actor_name: (entry) => entry.actor.name,
  resource_type: (entry) => entry.resource.type,
  resource_id: (entry) => entry.resource.id,
  resource_name: (entry) => entry.resource.name,
  // Canonical, so that the bytes do not depend on the key order that a database returns.
  data: (entry) => canonicalJson(entry.data),
  prev_hash: (entry) => entry.prev_hash,
  hash: (entry) => entry.hash,
});
