import { countSteps } from '@andon/database';

/**
 * A table of counts that follows a table of rows. It changes only by the rows that a statement really inserted or
 * deleted, so it is right after a redelivery, a replay and expiry alike.
 */
export interface Tally {
  table: string;
  /** The columns that tell its counts apart, besides workspace, time, project and environment. */
  keys: string;
  /** The other columns of a row that `spread` and `amount` read. */
  reads?: string;
  /** A join that makes several counts of one row. */
  spread?: string;
  amount?: string;
}

export const traceTally: Tally = {
  table: 'trace_counts',
  keys: 'measure',
  reads: 'span_count, failed',
  spread: `, lateral (values ('traces', 1), ('spans', span_count), ('errors', failed::int)) as each (measure, amount)`,
  amount: 'amount',
};

export const scoreTally: Tally = {
  table: 'score_counts',
  keys: 'band',
  reads: 'bands',
  spread: ', unnest(bands) as band',
};

export const firingTally: Tally = {
  table: 'firing_counts',
  keys: 'policy_id, type, effect, escalation_reason',
};

/** The columns of a row that its counts depend on. */
export const talliedColumns = ({ keys, reads = keys }: Tally): string =>
  `workspace_id, time_ms, project, environment, ${reads}`;

/**
 * The statement that adds `rows`, each `sign` times. Partitions share counts, so it locks them in a fixed order,
 * and belongs last in its transaction.
 */
export function addToCounts(
  { table, keys, spread = '', amount = '1' }: Tally,
  rows: string,
  sign: string,
): string {
  const series = `project, environment, ${keys}`;
  return `insert into ${table} as stored (workspace_id, step_ms, time_ms, ${series}, count)
    select workspace_id, step_ms, minute_ms - minute_ms % step_ms as start_ms, ${series}, sum(change) from (
      select workspace_id, time_ms - time_ms % ${countSteps.minute} as minute_ms, ${series},
             sum(${sign} * ${amount}) as change
      from ${rows} ${spread} group by workspace_id, minute_ms, ${series}
    ) minutes, unnest(array[${Object.values(countSteps)}]) as step_ms
    group by workspace_id, step_ms, start_ms, ${series} having sum(change) <> 0
    order by workspace_id, step_ms, start_ms, ${series}
    on conflict (workspace_id, step_ms, time_ms, ${series}) do update set count = stored.count + excluded.count`;
}

/** Makes an insert or a delete count what it changed. */
export const counted = (tally: Tally, statement: string, sign: '1' | '-1'): string =>
  `with changed as (${statement} returning ${talliedColumns(tally)}),
        tallied as (${addToCounts(tally, 'changed', sign)})`;
