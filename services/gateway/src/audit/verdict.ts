import { ChainVerifier, hashOf } from '@andon/audit-chain';
import { type Queryable, storableKey } from '@andon/database';
import { checkpointChecker, readChain, readCheckpoints } from '@andon/evidence';
import type { AuditEntry } from '@andon/schemas/audit';
import { topics } from '@andon/schemas/topics';
import type { Gateway } from '../gateway.js';
import { stillCatchingUp } from '../read-models/refusals.js';
import type { Verdict } from './shapes.js';

type Break = NonNullable<Verdict['first_break']>;
type Row = AuditEntry & { actor_id: string; actor_name: string; resource_id: string };

const differences = {
  changed: 'was changed in the database',
  missing: 'is missing from the database',
  added: 'is in the database and not in Kafka',
};

const inPostgres = (seq: number, problem: keyof typeof differences): Break => ({
  seq,
  problem,
  source: 'postgres',
  message: `Entry ${seq} ${differences[problem]}. \`andon replay audit\` repairs it.`,
});

/** The columns that filters go by count too, since a change to one hides the entry from a search. */
const isCopyOf = (row: Row, { hash, actor, resource }: AuditEntry): boolean =>
  row.hash === hash &&
  hashOf(row) === hash &&
  row.actor_id === storableKey(actor.id) &&
  row.actor_name === storableKey(actor.name) &&
  row.resource_id === storableKey(resource.id);

async function firstDifference(database: Queryable, workspaceId: string, entries: AuditEntry[]) {
  const rows = await database.query<Row>(
    'select * from audit_entries where workspace_id = $1 and seq between $2 and $3 order by seq',
    [workspaceId, entries[0]?.seq, entries.at(-1)?.seq],
  );
  for (const [at, entry] of entries.entries()) {
    const row = rows[at];
    if (row?.seq !== entry.seq) return inPostgres(entry.seq, 'missing');
    if (!isCopyOf(row, entry)) return inPostgres(entry.seq, 'changed');
  }
  return undefined;
}

/** Checks Kafka's chain against itself and its checkpoints, and then each row of Postgres against Kafka. */
export async function verdictOn(
  { database, stream, readModels }: Gateway,
  workspaceId: string,
  signal: AbortSignal,
): Promise<Verdict> {
  // Reading waits out an outage. This does not, and so gives a 503.
  await stream.endOffsets(topics.checkpoints);
  // In this order, so that an entry written meanwhile looks neither added nor lost.
  const [[stored], checkpoints] = await Promise.all([
    database.query<{ first: number | null; last: number | null }>(
      'select min(seq) as first, max(seq) as last from audit_entries where workspace_id = $1',
      [workspaceId],
    ),
    readCheckpoints(stream, workspaceId),
  ]);
  const [endOffset] = await stream.endOffsets(topics.audit);
  if ((await readModels.caughtUp([topics.audit])) !== 'current') throw stillCatchingUp('the audit log');

  const chain = new ChainVerifier();
  const signed = checkpointChecker(checkpoints);
  let inKafka: Omit<Break, 'source'> | undefined;
  let difference = stored?.first != null && stored.first < 1 ? inPostgres(stored.first, 'added') : undefined;
  for await (const entries of readChain(stream, workspaceId, endOffset)) {
    if (signal.aborted) throw stillCatchingUp('the audit log');
    for (const entry of entries) {
      const fault = chain.add(entry);
      inKafka ??= fault ?? signed.add(entry);
    }
    if (!inKafka) difference ??= await firstDifference(database, workspaceId, entries);
  }
  inKafka ??= signed.end();
  if ((stored?.last ?? 0) > chain.head.seq) difference ??= inPostgres(stored?.last ?? 0, 'added');

  const first_break = inKafka ? { ...inKafka, source: 'kafka' as const } : (difference ?? null);
  return {
    valid: !first_break,
    entries: chain.entries,
    head_hash: chain.head.hash,
    first_break,
    checkpoint: checkpoints.at(-1) ?? null,
  };
}
