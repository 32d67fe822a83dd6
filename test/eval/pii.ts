import type { Finding } from '@andon/evaluators';
import { evaluateOutput, readData, type Section, type Table } from './section.js';

type Row = { text: string; entities: Finding[] };

const TYPES: Record<string, string> = {
  EMAIL_ADDRESS: 'email',
  PHONE_NUMBER: 'phone',
  CREDIT_CARD: 'credit_card',
  IBAN_CODE: 'iban',
  US_SSN: 'ssn',
  IP_ADDRESS: 'ip_address',
};

/** The baseline: the patterns that people commonly write, without checksums or context. */
const PLAIN_PATTERNS = {
  email: /[\w.+-]+@[\w-]+(?:\.[\w-]+)+/g,
  phone: /\(?\b\d{3}\)?[ .-]?\d{3}[ .-]\d{4}\b|\+\d[\d ()-]{7,}\d/g,
  credit_card: /\b(?:\d[ -]?){12,15}\d\b/g,
  iban: /\b[A-Z]{2}\d\d[A-Z\d]{11,30}\b/g,
  ssn: /\b\d{3}-\d\d-\d{4}\b/g,
  ip_address: /\b\d{1,3}(?:\.\d{1,3}){3}\b/g,
};

const finders = {
  andon: (text: string) => evaluateOutput('pii_leakage', { output: text }).findings,
  'plain patterns': (text: string) =>
    Object.entries(PLAIN_PATTERNS).flatMap(([type, pattern]) =>
      [...text.matchAll(pattern)].map(({ 0: match, index }) => ({
        type,
        start: index,
        end: index + match.length,
      })),
    ),
};

/** A finding is right only if its type, start and end all are. */
function measure(rows: Row[], find: (text: string) => Finding[], types = Object.values(TYPES)) {
  const keysOf = (spansOf: (row: Row) => Finding[]) =>
    rows.flatMap((row, index) =>
      spansOf(row)
        .filter(({ type }) => types.includes(type))
        .map(({ type, start, end }) => `${index} ${type} ${start} ${end}`),
    );
  const wanted = new Set(
    keysOf(({ entities }) => entities.map((span) => ({ ...span, type: TYPES[span.type] ?? '' }))),
  );
  const found = keysOf(({ text }) => find(text));
  const hits = found.filter((key) => wanted.has(key)).length;
  return { spans: wanted.size, precision: hits / found.length, recall: hits / wanted.size };
}

export const pii: Section = (dataDir) => {
  const rows = readData<Row>(dataDir, 'pii.jsonl');
  const heldOut = rows.filter((_, index) => index % 2 === 1);
  const table: Table = { title: 'pii_leakage on pii.jsonl, exact spans', rows: {} };
  for (const [name, find] of Object.entries(finders)) {
    table.rows[name] = measure(rows, find);
    table.rows[`${name}, held-out rows`] = measure(heldOut, find);
  }
  for (const type of Object.values(TYPES))
    table.rows[`andon, ${type}`] = measure(rows, finders.andon, [type]);
  return [table];
};
