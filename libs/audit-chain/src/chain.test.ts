import { createHash } from 'node:crypto';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { ChainVerifier, hashOf, nextEntry } from './chain.js';
import { auditCsv } from './csv.js';

const content = (name = 'p') => ({
  event: 'policy.created',
  actor: { type: 'member', id: 'm', name: 'owner@example.com' },
  resource: { type: 'policy', id: 'p1', name },
  data: { b: 1, a: 'é' },
});

function chain(length) {
  const entries = [];
  while (entries.length < length) entries.push(nextEntry(entries.at(-1), content(), 1000 * entries.length));
  return entries;
}

function verify(entries) {
  const verifier = new ChainVerifier();
  for (const entry of entries) verifier.add(entry);
  return verifier.broken;
}

test('the hash covers the previous hash and the canonical JSON', () => {
  const canonical =
    '{"actor":{"id":"m","name":"owner@example.com","type":"member"},"data":{"a":"é","b":1},"event":"policy.created",' +
    '"resource":{"id":"p1","name":"p","type":"policy"},"seq":1,"time":"1970-01-01T00:00:00.000Z"}';
  expect(chain(1)[0].hash).toBe(
    createHash('sha256')
      .update('0'.repeat(64) + canonical)
      .digest('hex'),
  );
});

test('time does not run backwards when the clock does', () => {
  const first = nextEntry(undefined, content(), 5000);
  expect(nextEntry(first, content(), 1000).time).toBe(first.time);
});

test('names the first entry that is wrong', () => {
  const [a, b, c] = chain(3);
  const forged = { ...b, data: {} };
  expect(verify([a, b, c])).toBeUndefined();
  expect(verify([a, forged, c])).toMatchObject({ seq: 2, problem: 'changed' });
  expect(verify([a, { ...forged, hash: hashOf(forged) }, c])).toMatchObject({ seq: 3, problem: 'unlinked' });
  expect(verify([a, c])).toMatchObject({ seq: 2, problem: 'missing' });
  expect(verify([a, b, b])).toMatchObject({ seq: 3, problem: 'out_of_order' });
});

test.each([
  ['=1+1', "'=1+1"],
  ['+1', "'+1"],
  ['-1', "'-1"],
  ['@SUM(A1)', "'@SUM(A1)"],
  ['\t=1', "'\t=1"],
  ['Größe "a", b', 'Größe "a", b'],
  ['two\nlines', 'two\nlines'],
])('the CSV keeps %j as text', (name, cell) => {
  const rows = parse(auditCsv.header + auditCsv.rows([nextEntry(undefined, content(name), 0)]), {
    bom: true,
    columns: true,
    record_delimiter: ['\r\n', '\n'],
  });
  expect(rows).toEqual([expect.objectContaining({ resource_name: cell, data: '{"a":"é","b":1}' })]);
});

test('a cell too long for a spreadsheet is cut and says so, and its row stays whole', () => {
  const entry = nextEntry(undefined, content(`x${'😀'.repeat(20_000)}`), 0);
  const [row] = parse(auditCsv.header + auditCsv.rows([entry]), { bom: true, columns: true });
  expect(row.resource_name.length).toBeLessThan(32_767);
  expect(row.resource_name).toMatch(/^x😀.*\[cut to fit a spreadsheet cell\]$/);
  expect(row.hash).toBe(entry.hash);
});
