import { allOf, Parameters, type Queryable, type TraceSummary } from '@andon/database';
import { z } from 'zod';
import { keySchema } from '../read-models/pages.js';
import { contentCondition, ofTrace, type TraceFilters, timeCondition } from './filters.js';

export const tracePosition = z.tuple([z.int(), keySchema]);

export interface TraceListRow {
  id: string;
  time_ms: number;
  summary: TraceSummary;
  action_types: string[];
  applied_action_types: string[];
  control_loop_depth: number;
}

type Selection = TraceFilters & { after?: z.output<typeof tracePosition>; limit: number };

const newestFirst = 'order by time_ms desc, id desc';
const recentTraces = 4000;

function search(database: Queryable, workspaceId: string, selection: Selection, among: 'recent' | 'all') {
  const { after, limit } = selection;
  const parameters = new Parameters();
  const candidates = `select * from traces where ${allOf(
    `workspace_id = ${parameters.add(workspaceId)}`,
    timeCondition(selection, parameters),
    after && `(time_ms, id) < (${after.map((part) => parameters.add(part))})`,
  )}`;
  const matching = (source: string) =>
    `select workspace_id, id, time_ms from (${source}) traces where ${contentCondition(selection, parameters)}`;
  // Materialised, the matches are planned with no limit in sight, and so from the filters' indexes.
  const found =
    among === 'recent'
      ? matching(`${candidates} ${newestFirst} limit ${recentTraces}`)
      : `with matches as materialized (${matching(candidates)}) select * from matches`;
  return database.query<TraceListRow>(
    `select id, time_ms, fired.*,
            array(select distinct type from firings where ${ofTrace} and effect = 'applied') as applied_action_types,
            (select summary from traces whole where workspace_id = traces.workspace_id and id = traces.id)
     from (
       ${found} ${newestFirst} limit ${parameters.add(limit)}
     ) traces, lateral (
       select coalesce(array_agg(distinct type), '{}') as action_types,
              count(*) filter (where mode = 'enforce' and type in ('retry', 'fallback')) as control_loop_depth
       from actions where ${ofTrace}
     ) fired ${newestFirst}`,
    parameters.values,
  );
}

/**
 * Newest first, by when a trace's first part was received. What is common fills the page from recent traces; what
 * does not is rare enough for the filters' indexes. Left to guess, Postgres walks every trace when it guesses wrong.
 */
export async function selectTraces(
  database: Queryable,
  workspaceId: string,
  selection: Selection,
): Promise<TraceListRow[]> {
  const recent = await search(database, workspaceId, selection, 'recent');
  return recent.length === selection.limit ? recent : search(database, workspaceId, selection, 'all');
}
