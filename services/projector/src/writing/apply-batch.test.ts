import { randomBytes } from 'node:crypto';
import { nextEntry } from '@andon/audit-chain';
import { ensureDatabase, migrate, openDatabase, readOffsets } from '@andon/database';
import { systemActor } from '@andon/schemas/audit';
import { createLog } from '@andon/service';
import { testInfrastructure } from '@andon/test/infrastructure';
import { part, span } from '@andon/test/trace-parts';
import { Registry } from 'prom-client';
import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest';
import { createCounters } from '../counters.js';
import { audit } from '../projections/audit.js';
import { decisions } from '../projections/decisions.js';
import { traces } from '../projections/traces.js';
import { applyBatch } from './apply-batch.js';

const log = createLog('test', { ANDON_LOG_LEVEL: 'silent' });
const { databaseUrl } = testInfrastructure();
const name = `t${randomBytes(6).toString('hex')}`;
const env = { ANDON_DATABASE_URL: Object.assign(new URL(databaseUrl), { pathname: `/${name}` }).href };
const database = openDatabase(env, log);
const metrics = new Registry();
const counters = createCounters(metrics);

async function empty() {
  await database.query(
    'truncate projection_offsets, traces, spans, trace_counts, evaluations, audit_entries',
  );
  metrics.resetMetrics();
}

beforeAll(() => ensureDatabase(env, log).then(() => migrate(database)));
beforeEach(empty);
afterAll(async () => {
  await database.close();
  const admin = openDatabase({ ANDON_DATABASE_URL: databaseUrl }, log);
  await admin.query(`drop database ${name} with (force)`).finally(admin.close);
});

/** Applies the offsets from `fromOffset` up to `nextOffset` of a partition that holds `values`. */
function apply({ feeds: [feed] }, values, fromOffset = 0, nextOffset = values.length) {
  const records = values
    .map((value, offset) => ({ key: String(offset), value, partition: 0, offset, timestampMs: 1000 }))
    .slice(fromOffset, nextOffset);
  const batch = { partition: 0, records, fromOffset, nextOffset };
  return database.withConnection((connection) =>
    connection.transaction(() => applyBatch(feed, batch, { database: connection, log, counters })),
  );
}

const rowsOf = (table) => database.query(`select t::text from ${table} t order by 1`);
const countOf = async (counter) => (await counter.get()).values[0]?.value ?? 0;

const evaluations = ['a', 'b', 'c', 'd'].map((id) => ({
  event: 'policy_evaluation',
  id,
  workspace_id: 'default',
  trace_id: 'trace',
  time_ms: 1000,
  policy_id: id,
  matched: true,
}));

test('copies that write overlapping batches apply each record once', async () => {
  await apply(decisions, evaluations);
  const once = await rowsOf('evaluations');
  await empty();
  await Promise.all([2, 3, 2, 4, 1].map((end) => apply(decisions, evaluations, 0, end)));
  expect(await rowsOf('evaluations')).toEqual(once);
  expect((await readOffsets(database)).get('decisions')).toEqual([4]);
});

test('a batch that would leave a gap is refused', async () => {
  await expect(apply(decisions, evaluations, 2)).rejects.toThrow('up to offset 0, not 2');
  expect(await rowsOf('evaluations')).toEqual([]);
});

test('a trace’s rows do not depend on where batches end', async () => {
  const manyWords = (from) => Array.from({ length: 200 }, (_, at) => `w${from + at}`).join(' ');
  const parts = [
    part({ spans: [span({ id: 'b', parent_span_id: 'a', input: manyWords(0), prompt_tokens: 2 })] }),
    part({
      metadata: { 'nul\0': '\ud800' },
      spans: [span({ id: 'b', output: `Größe 東京 ${manyWords(900)}` })],
    }),
    part({ project: 'a "quoted", \\ {name}', spans: [span({ id: 'a', model: 'm', input: manyWords(50) })] }),
  ];
  await apply(traces, parts);
  const together = [await rowsOf('traces'), await rowsOf('spans')];
  expect(together.map((rows) => rows.length)).toEqual([1, 2]);
  await empty();
  for (const at of parts.keys()) await apply(traces, parts, at, at + 1);
  expect([await rowsOf('traces'), await rowsOf('spans')]).toEqual(together);
  expect(await countOf(counters.skipped)).toBe(0);
});

function chainOf(length) {
  const content = {
    event: 'policy.created',
    actor: systemActor('test'),
    resource: { type: 'policy', id: 'p', name: 'p' },
    data: {},
  };
  const entries = [];
  while (entries.length < length)
    entries.push({ ...nextEntry(entries.at(-1), content, 1), workspace_id: 'w' });
  return entries;
}

test('a break in the audit chain is counted, also between batches, and a stored entry is never replaced', async () => {
  const [first, second, , fourth] = chainOf(4);
  const entries = [first, second, fourth, { ...second, event: 'policy.archived' }];
  await apply(audit, entries, 0, 2);
  expect(await countOf(counters.chainBreaks)).toBe(0);
  await apply(audit, entries, 2);
  expect(await countOf(counters.chainBreaks)).toBe(2);
  expect(await database.query('select seq, event from audit_entries order by seq')).toEqual(
    [1, 2, 4].map((seq) => ({ seq, event: 'policy.created' })),
  );
});

test('a record that cannot be stored costs no other', async () => {
  const entries = chainOf(3);
  const misfits = [
    { ...entries[0], workspace_id: 'x', actor: null },
    { ...entries[0], workspace_id: 'y', hash: '\0' },
  ];
  await apply(audit, entries.toSpliced(1, 0, ...misfits));
  expect(await rowsOf('audit_entries')).toHaveLength(3);
  expect(await countOf(counters.skipped)).toBe(2);
  expect((await readOffsets(database)).get('audit')).toEqual([5]);
});
