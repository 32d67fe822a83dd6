import { Parameters, type Queryable } from '@andon/database';
import { type EscalationReason, escalationReasons } from '@andon/schemas/vocabulary';
import { timeOf } from '../read-models/time.js';
import { inScope, type Scope } from './counts.js';
import { zeros } from './figures.js';
import type { QueueSummary } from './shapes.js';

interface Row {
  queue: string | null;
  reason: EscalationReason | null;
  pending: number;
  oldest_ms: number | null;
}

/** Each count is of traces, and so of the rows that the queue shows under that filter. */
export async function summariseQueue(database: Queryable, scope: Scope): Promise<QueueSummary> {
  const parameters = new Parameters();
  const rows = await database.query<Row>(
    `select queue, escalation_reason as reason, count(distinct trace_id) as pending, min(opened_ms) as oldest_ms
     from reviews where ${inScope(scope, parameters)} and status = 'pending_approval'
     group by grouping sets ((), queue, escalation_reason) order by queue`,
    parameters.values,
  );
  const all = rows.find(({ queue, reason }) => queue === null && reason === null);
  const oldestMs = all?.oldest_ms ?? null;
  const byReason = zeros(escalationReasons);
  for (const { reason, pending } of rows) if (reason) byReason[reason] = pending;
  return {
    pending: all?.pending ?? 0,
    oldest_created_at: timeOf(oldestMs),
    oldest_age_ms: oldestMs === null ? null : Math.max(0, Date.now() - oldestMs),
    queues: rows.flatMap(({ queue, pending }) => (queue === null ? [] : [{ name: queue, pending }])),
    by_reason: byReason,
  };
}
