import { allOf, Parameters, type Queryable } from '@andon/database';
import type { AuditEntry } from '@andon/schemas/audit';
import { beyond, type Order } from '../read-models/pages.js';
import { timeText } from '../read-models/time.js';

export interface Period {
  from?: number;
  to?: number;
}

interface Selection extends Period {
  events?: string[];
  actor?: string;
  resource_id?: string;
  order: Order;
  afterSeq?: number;
  untilSeq?: number;
  limit: number;
}

/** Few enough that formatting them delays no other request. */
const entriesPerRead = 500;

export function selectEntries(
  database: Queryable,
  workspaceId: string,
  { events, actor, resource_id, from, to, order, afterSeq, untilSeq, limit }: Selection,
): Promise<AuditEntry[]> {
  const parameters = new Parameters();
  const inWorkspace = `workspace_id = ${parameters.add(workspaceId)}`;
  // Time never runs backwards along the chain, so a period is a range of sequence numbers.
  const seqAt = (comparison: string, ms: number, direction: Order) =>
    `seq ${comparison} (select seq from audit_entries
       where ${inWorkspace} and time ${comparison} ${parameters.add(timeText(ms))}
       order by time ${direction}, seq ${direction} limit 1)`;
  const wanted = allOf(
    inWorkspace,
    events && `event in (${events.map((event) => parameters.add(event))})`,
    actor !== undefined && `${parameters.add(actor)} in (actor_id, actor_name)`,
    resource_id !== undefined && `resource_id = ${parameters.add(resource_id)}`,
    from !== undefined && seqAt('>=', from, 'asc'),
    to !== undefined && seqAt('<=', to, 'desc'),
    afterSeq !== undefined && `seq ${beyond(order)} ${parameters.add(afterSeq)}`,
    untilSeq !== undefined && `seq <= ${parameters.add(untilSeq)}`,
  );
  return database.query(
    `select seq, time, event, actor, resource, data, prev_hash, hash from audit_entries
     where ${wanted} order by seq ${order} limit ${parameters.add(limit)}`,
    parameters.values,
  );
}

/**
 * The entries that a period holds now, oldest first, a few at a time. No connection or lock is kept in between, so
 * a slow reader holds up no replay. It throws rather than end early.
 */
export async function readPeriod(
  database: Queryable,
  workspaceId: string,
  period: Period,
): Promise<AsyncIterable<AuditEntry[]>> {
  const [last] = await selectEntries(database, workspaceId, { ...period, order: 'desc', limit: 1 });
  return (async function* () {
    let afterSeq: number | undefined;
    while (last && afterSeq !== last.seq) {
      const entries = await selectEntries(database, workspaceId, {
        from: afterSeq === undefined ? period.from : undefined,
        order: 'asc',
        afterSeq,
        untilSeq: last.seq,
        limit: entriesPerRead,
      });
      afterSeq = entries.at(-1)?.seq;
      if (afterSeq === undefined)
        throw new Error(`Audit entry ${last.seq} vanished while the log was being read.`);
      yield entries;
    }
  })();
}
