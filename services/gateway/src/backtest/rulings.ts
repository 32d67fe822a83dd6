import { type Queryable, storableKey } from '@andon/database';

export type Ruling = 'approved' | 'rejected';

/** Gives a look-up for these traces. One rejection outweighs any approvals, and a timeout is no ruling. */
export async function findRulings(
  database: Queryable,
  workspaceId: string,
  traceIds: string[],
): Promise<(traceId: string) => Ruling | undefined> {
  const rows = await database.query<{ trace_id: string; rejected: boolean }>(
    `select trace_id, bool_or(status = 'rejected') as rejected from reviews
     where workspace_id = $1 and trace_id = any($2) and status in ('approved', 'rejected') group by trace_id`,
    [workspaceId, traceIds.map(storableKey)],
  );
  const rulings = new Map<string, Ruling>(
    rows.map(({ trace_id, rejected }) => [trace_id, rejected ? 'rejected' : 'approved']),
  );
  return (traceId) => rulings.get(storableKey(traceId));
}
