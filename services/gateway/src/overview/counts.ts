import { allOf, countSteps, Parameters, type Queryable } from '@andon/database';
import type { Effect } from '@andon/schemas/effects';
import type { ActionType } from '@andon/schemas/vocabulary';
import type { Buckets } from './buckets.js';

export interface Scope {
  workspaceId: string;
  project?: string;
  environment?: string;
}

export interface TrafficCount {
  bucket: number;
  measure: 'traces' | 'spans' | 'errors';
  count: number;
}

export interface FiringCount {
  bucket: number;
  policy_id: string;
  type: ActionType;
  effect: Effect;
  escalation_reason: string;
  count: number;
}

export interface BandCount {
  band: string;
  count: number;
}

export const inScope = ({ workspaceId, project, environment }: Scope, parameters: Parameters): string =>
  allOf(
    `workspace_id = ${parameters.add(workspaceId)}`,
    project !== undefined && `project = ${parameters.add(project)}`,
    environment !== undefined && `environment = ${parameters.add(environment)}`,
  );

/** Makes the query that sums a table of counts by `keys`, among which `bucket` numbers the period's buckets. */
const sumsOf =
  <Row>(table: string, keys: string) =>
  (database: Queryable, scope: Scope, { startMs, bucketMs, stepMs, length }: Buckets): Promise<Row[]> => {
    const parameters = new Parameters();
    const start = `${parameters.add(startMs)}::bigint`;
    return database.query(
      `select ${keys}, sum(count)::bigint as count from (
         select *, (time_ms - ${start}) / ${parameters.add(bucketMs)}::bigint as bucket from ${table}
         where ${inScope(scope, parameters)} and step_ms = ${parameters.add(stepMs)}
           and time_ms >= ${start} and time_ms < ${parameters.add(startMs + length * bucketMs)}
       ) counts group by ${keys} having sum(count) > 0`,
      parameters.values,
    );
  };

export const countTraffic = sumsOf<TrafficCount>('trace_counts', 'bucket, measure');
export const countFirings = sumsOf<FiringCount>(
  'firing_counts',
  'bucket, policy_id, type, effect, escalation_reason',
);
export const countBands = sumsOf<BandCount>('score_counts', 'band');

const maxNames = 1000;

export async function selectKnownScopes(database: Queryable, workspaceId: string) {
  const namesOf = (column: string) =>
    `array(select distinct ${column} from live where ${column} <> '' order by 1 limit ${maxNames})`;
  const [known] = await database.query<{ has_traces: boolean; projects: string[]; environments: string[] }>(
    `with live as (
       select project, environment from trace_counts
       where workspace_id = $1 and step_ms = ${countSteps.day} and measure = 'traces' and count > 0
     )
     select exists (select from live) as has_traces,
            ${namesOf('project')} as projects, ${namesOf('environment')} as environments`,
    [workspaceId],
  );
  return known ?? { has_traces: false, projects: [], environments: [] };
}
