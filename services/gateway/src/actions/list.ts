import { allOf, Parameters, type Queryable } from '@andon/database';
import type { DecisionRecord } from '@andon/schemas/decisions';
import type { Review } from '@andon/schemas/reviews';
import { actionStatuses, actionTypes } from '@andon/schemas/vocabulary';
import { z } from 'zod';
import { beyond, keySchema, type Order } from '../read-models/pages.js';
import { type PresentedAction, presentAction, presentEscalation } from './present.js';

export const actionFilters = z.object({
  trace_id: keySchema.optional(),
  policy_id: keySchema.optional(),
  type: z.enum(actionTypes).optional(),
  status: z.enum(actionStatuses).optional(),
});

export const actionPosition = z.tuple([z.int(), z.int(), keySchema]);

export type ActionRow = { time_ms: number; log_offset: number; id: string } & (
  | { event: DecisionRecord; review: null }
  | { event: null; review: Review }
);

interface Selection extends z.output<typeof actionFilters> {
  order: Order;
  after?: z.output<typeof actionPosition>;
  limit?: number;
}

export const presentRow = (row: ActionRow): PresentedAction =>
  row.review ? presentEscalation(row.review) : presentAction(row.event);

/**
 * Actions come from two tables. A review stands for its escalate action, whose event may come later or never;
 * every other action is its event.
 */
export function selectActions(
  database: Queryable,
  workspaceId: string,
  { trace_id, policy_id, type, status, order, after, limit }: Selection,
): Promise<ActionRow[]> {
  const parameters = new Parameters();
  const shared = allOf(
    `workspace_id = ${parameters.add(workspaceId)}`,
    trace_id !== undefined && `trace_id = ${parameters.add(trace_id)}`,
    policy_id !== undefined && `policy_id = ${parameters.add(policy_id)}`,
    type && `type = ${parameters.add(type)}`,
    status && `status = ${parameters.add(status)}`,
    after && `(time_ms, log_offset, id) ${beyond(order)} (${after.map((part) => parameters.add(part))})`,
  );
  const page = `order by time_ms ${order}, log_offset ${order}, id ${order} limit ${parameters.add(limit ?? null)}`;
  // An inline review opens before the retries that led to it are published, so on a trace its event places it.
  const placedByEvent = trace_id !== undefined;
  const events = `
    select time_ms, log_offset, id, body as event, null::json as review from actions
    where ${allOf(
      shared,
      status === 'pending_approval' && `type = 'escalate'`,
      (status === 'approved' || status === 'rejected' || status === 'expired') && 'false',
    )} and not exists (select from reviews where workspace_id = actions.workspace_id and id = actions.id)`;
  const reviews = `
    select time_ms, log_offset, id, null::json, body from (
      select r.*, 'escalate'::text as type,
             ${placedByEvent ? 'coalesce(a.time_ms, r.opened_ms)' : 'r.opened_ms'} as time_ms,
             coalesce(${placedByEvent ? 'a.log_offset' : 'null'}, ${Number.MAX_SAFE_INTEGER}) as log_offset
      from reviews r left join actions a using (workspace_id, id)
    ) escalations where ${shared}`;
  return database.query(
    `select * from ((${events} ${page}) union all (${reviews} ${page})) found ${page}`,
    parameters.values,
  );
}
