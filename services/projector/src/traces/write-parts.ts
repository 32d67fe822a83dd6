import { type Queryable, storableKey, type TraceSummary } from '@andon/database';
import type { TracePart } from '@andon/schemas/traces';
import type { Incoming } from '@andon/stream';
import { bulkInsert, bulkUpsert, type Columns } from '../writing/bulk.js';
import { arrayCell, compositeKey, timeOfRecord } from '../writing/cells.js';
import { talliedColumns, traceTally } from '../writing/tallies.js';
import { MergedTrace, type StoredSpan, type StoredTrace } from './merged-trace.js';
import { type CountedTrace, countedOf, writeCounts } from './write-counts.js';

interface TraceKey {
  workspaceId: string;
  id: string;
}

type TraceRow = TraceKey & { trace: MergedTrace; summary: TraceSummary; counted: CountedTrace };
type LockedTrace = StoredTrace & { counted: CountedTrace };

const traceColumns: Columns<TraceRow> = {
  workspace_id: ['text', (row) => row.workspaceId],
  id: ['text', (row) => row.id],
  time_ms: ['bigint', ({ trace }) => trace.timeMs],
  project: ['text', ({ counted }) => counted.project],
  environment: ['text', ({ counted }) => counted.environment],
  span_count: ['integer', ({ counted }) => counted.span_count],
  failed: ['boolean', ({ counted }) => counted.failed],
  facets: ['text[]', ({ trace, summary }) => arrayCell(trace.facets(summary))],
  words: ['tsvector', ({ trace }) => trace.words().join(' ')],
  summary: ['json', ({ summary }) => JSON.stringify(summary)],
  stated: ['json', ({ trace }) => JSON.stringify(trace.stated)],
};

const spanColumns: Columns<{ key: TraceKey; span: StoredSpan }> = {
  workspace_id: ['text', ({ key }) => key.workspaceId],
  trace_id: ['text', ({ key }) => key.id],
  id: ['text', ({ span }) => span.outline.id],
  outline: ['json', ({ span }) => JSON.stringify(span.outline)],
  body: ['json', ({ span }) => span.body],
};

// An outside producer may spread a trace over partitions. If two batches then both take it for new, the second
// insert fails, and its retry merges with the first.
const insertTraces = bulkInsert('traces', traceColumns);
const replaceTraces = bulkUpsert('traces', ['workspace_id', 'id'], traceColumns);
const upsertSpans = bulkUpsert('spans', ['workspace_id', 'trace_id', 'id'], spanColumns);

/** Locks and reads those of the traces that exist. Lateral joins keep to the index whatever the statistics say. */
async function lockStored(database: Queryable, keys: TraceKey[]): Promise<Map<string, LockedTrace>> {
  const wanted = 'unnest($1::text[], $2::text[]) as wanted (workspace_id, id)';
  const columnsOf = (rows: TraceKey[]) => [rows.map((row) => row.workspaceId), rows.map((row) => row.id)];
  const rows = await database.query<TraceKey & Omit<LockedTrace, 'outlines'>>(
    `select wanted.workspace_id as "workspaceId", wanted.id, stored.* from ${wanted}, lateral (
       select time_ms, stated, to_json(tsvector_to_array(words)) as words,
              (select to_json(counted) from (select ${talliedColumns(traceTally)}) counted) as counted
       from traces where workspace_id = wanted.workspace_id and id = wanted.id for update
     ) stored`,
    columnsOf(keys),
  );
  if (rows.length === 0) return new Map();
  // A second statement, so that it sees the spans of a writer that the first had to wait for.
  const spans = await database.query<Pick<StoredTrace, 'outlines'>>(
    `select (select coalesce(json_agg(outline), '[]') from spans
             where workspace_id = wanted.workspace_id and trace_id = wanted.id) as outlines
     from unnest($1::text[], $2::text[]) with ordinality as wanted (workspace_id, id, place) order by place`,
    columnsOf(rows),
  );
  return new Map(
    rows.map((row, at) => [
      compositeKey(row.workspaceId, row.id),
      { ...row, outlines: spans[at]?.outlines ?? [] },
    ]),
  );
}

export async function writeParts(database: Queryable, records: Incoming<TracePart>[]): Promise<void> {
  const byTrace = new Map<string, TraceKey & { records: Incoming<TracePart>[] }>();
  for (const record of records) {
    const [workspaceId, id] = [storableKey(record.value.workspace_id), storableKey(record.value.trace_id)];
    const group = byTrace.get(compositeKey(workspaceId, id)) ?? { workspaceId, id, records: [] };
    group.records.push(record);
    byTrace.set(compositeKey(workspaceId, id), group);
  }
  const stored = await lockStored(database, [...byTrace.values()]);
  const created: TraceRow[] = [];
  const changed: TraceRow[] = [];
  for (const [key, { workspaceId, id, records }] of byTrace) {
    const trace = new MergedTrace(stored.get(key));
    for (const { value, timestampMs } of records)
      trace.add(value, timeOfRecord(value.received_ms, timestampMs));
    const summary = trace.summary();
    const counted = countedOf(workspaceId, trace.timeMs, summary);
    (stored.has(key) ? changed : created).push({ workspaceId, id, trace, summary, counted });
  }
  await insertTraces(database, created);
  await replaceTraces(database, changed);
  const written = [...created, ...changed];
  await upsertSpans(
    database,
    written.flatMap((key) => [...key.trace.changedSpans.values()].map((span) => ({ key, span }))),
  );
  await writeCounts(
    database,
    [...stored.values()].map(({ counted }) => counted),
    written.map(({ counted }) => counted),
  );
}
