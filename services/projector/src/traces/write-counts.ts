import { type Queryable, storableKey, type TraceSummary } from '@andon/database';
import { addToCounts, traceTally } from '../writing/tallies.js';

/** The columns of a trace's row that are counted. */
export interface CountedTrace {
  workspace_id: string;
  time_ms: number;
  project: string;
  environment: string;
  span_count: number;
  failed: boolean;
}

export const countedOf = (workspaceId: string, timeMs: number, summary: TraceSummary): CountedTrace => ({
  workspace_id: workspaceId,
  time_ms: timeMs,
  project: storableKey(summary.project ?? ''),
  environment: storableKey(summary.environment ?? ''),
  span_count: summary.span_count,
  failed: Boolean(summary.error_type),
});

const recount = addToCounts(
  traceTally,
  `json_to_recordset($1) as changed (
     workspace_id text, time_ms bigint, project text, environment text, span_count int, failed boolean, sign int
   )`,
  'sign',
);

/** A later part can move a trace to another project or minute, so what it counted for before is taken back. */
export async function writeCounts(database: Queryable, before: CountedTrace[], after: CountedTrace[]) {
  const signed = (rows: CountedTrace[], sign: number) => rows.map((row) => ({ ...row, sign }));
  await database.query(recount, [JSON.stringify([...signed(before, -1), ...signed(after, 1)])]);
}
