import type { AuditEntry } from '@andon/schemas/audit';
import canonicalize from 'canonicalize';
import { stringify } from 'csv-stringify/sync';

const columns: Record<string, (entry: AuditEntry) => string | number | undefined> = {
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
  data: (entry) => canonicalize(entry.data),
  prev_hash: (entry) => entry.prev_hash,
  hash: (entry) => entry.hash,
};
const cells = Object.values(columns);

// With CRLF records, the library would leave a lone CR or LF unquoted.
const format = { record_delimiter: 'windows', escape_formulas: true, quoted_match: /[\r\n]/ } as const;

/** Starts with a byte-order mark, without which Excel misreads UTF-8. */
export const csvHeader = `\uFEFF${stringify([Object.keys(columns)], format)}`;

/** The rows for some entries. An export is `csvHeader` followed by any number of these. */
export const csvOf = (entries: AuditEntry[]): string =>
  stringify(
    entries.map((entry) => cells.map((cell) => cell(entry))),
    format,
  );
