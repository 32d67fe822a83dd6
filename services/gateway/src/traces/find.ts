import {
  bySpanOrder,
  type Queryable,
  type SpanOutline,
  type StatedTrace,
  type TraceSummary,
} from '@andon/database';
import type { Score, Span } from '@andon/schemas/traces';
import { type ActionRow, selectActions } from '../actions/list.js';

export interface ScoreRow {
  /** Null for the trace's own input and output. */
  span_id: string | null;
  boundary: string;
  scores: Score[];
}

export interface EvaluationRow {
  time_ms: number;
  packed: string;
}

export interface FoundTrace {
  id: string;
  time_ms: number;
  summary: TraceSummary;
  stated: StatedTrace;
  spans: Span[];
  scores: ScoreRow[];
  evaluations: EvaluationRow[];
  actions: ActionRow[];
}

type Row = Omit<FoundTrace, 'spans' | 'actions'> & { spans: { outline: SpanOutline; body: Span }[] };

const rowsOfTrace = (table: string, columns: string, order: string) =>
  `(select coalesce(json_agg(found), '[]') from (
      select ${columns} from ${table} where workspace_id = $1 and trace_id = $2 order by ${order}
    ) found) as ${table}`;

// One statement, so that the summary is of exactly these spans.
const selectTrace = `
  select id, time_ms, summary, stated,
         ${rowsOfTrace('spans', 'outline, body', 'id')},
         ${rowsOfTrace('scores', `nullif(span_id, '') as span_id, boundary, details as scores`, 'span_id, boundary')},
         ${rowsOfTrace('evaluations', 'time_ms, packed', 'time_ms')}
  from traces where workspace_id = $1 and id = $2`;

export async function findTrace(
  database: Queryable,
  workspaceId: string,
  id: string,
): Promise<FoundTrace | undefined> {
  const [row] = await database.query<Row>(selectTrace, [workspaceId, id]);
  if (!row) return undefined;
  return {
    ...row,
    spans: row.spans.sort((a, b) => bySpanOrder(a.outline, b.outline)).map(({ body }) => body),
    actions: await selectActions(database, workspaceId, { trace_id: id, order: 'asc' }),
  };
}
