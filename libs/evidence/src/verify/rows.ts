import { pipeline } from 'node:stream';
import { auditCsv } from '@andon/audit-chain';
import type { AuditEntry } from '@andon/schemas/audit';
import { parse } from 'csv-parse';
import { csvFile } from '../contents/files.js';
import type { EntryFault } from './entries.js';
import { linesOf, maxLineBytes } from './lines.js';

type Chunks = AsyncIterable<Buffer>;
type Row = string[];

/** Lenient, so that a file which an editor has saved with other quotes or row ends differs only where it was edited. */
const reading = {
  bom: true,
  record_delimiter: ['\r\n', '\n'],
  relax_column_count: true,
  relax_quotes: true,
  skip_empty_lines: true,
  skip_records_with_error: true,
  max_record_size: maxLineBytes,
  from: 2,
};

// A failure of the source reaches whoever reads the parser.
const rowsOf = (text: AsyncIterable<Buffer | string>): AsyncIterableIterator<Row> =>
  pipeline(text, parse(reading), () => {})[Symbol.asyncIterator]();

async function* asCsv(entries: Chunks): AsyncGenerator<string> {
  yield auditCsv.header;
  for await (const lines of linesOf(entries))
    yield auditCsv.rows(lines.map((line) => JSON.parse(line) as AuditEntry));
}

// A row starts with its entry's number and ends with its hash. One edit spoils only one of the two.
const isOfEntry = (row: Row, wanted: Row): boolean => row.at(-1) === wanted.at(-1);
const seqOf = (row: Row): number => Number(row[0]);

function fault(seq: number, problem: EntryFault['problem'], what: string): EntryFault {
  return { seq, problem, message: `Entry ${seq} ${what} ${csvFile}.` };
}

const addedAfter = (seq: number): EntryFault => ({
  seq: seq + 1,
  problem: 'added',
  message: `A row was added to ${csvFile} ${seq > 0 ? `after entry ${seq}` : 'at its start'}.`,
});

async function explain(wanted: Row, found: Row, rest: AsyncIterable<Row>): Promise<EntryFault> {
  const seq = seqOf(wanted);
  const changed = fault(seq, 'changed', 'was changed in');
  if (isOfEntry(found, wanted) || seqOf(found) === seq) return changed;
  const isLater = seqOf(found) > seq;
  for await (const row of rest) {
    if (isOfEntry(row, wanted))
      return isLater ? fault(seq, 'reordered', 'was reordered in') : addedAfter(seq - 1);
  }
  return isLater ? fault(seq, 'removed', 'was removed from') : changed;
}

/** Names the first entry whose row in audit.csv is not what audit.jsonl gives. Its entries must be sound. */
export async function firstWrongRow(entries: Chunks, csv: Chunks, lastSeq: number) {
  const rows = rowsOf(csv);
  try {
    for await (const wanted of rowsOf(asCsv(entries))) {
      const { done, value: found } = await rows.next();
      if (done) return fault(seqOf(wanted), 'cut_off', 'was cut off the end of');
      if (JSON.stringify(found) !== JSON.stringify(wanted)) return await explain(wanted, found, rows);
    }
    return (await rows.next()).done ? undefined : addedAfter(lastSeq);
  } finally {
    await rows.return?.();
  }
}
