import { setImmediate as nextTurn } from 'node:timers/promises';
import { ChainVerifier } from '@andon/audit-chain';
import { type Queryable, storableKey } from '@andon/database';
import type { AuditRecord } from '@andon/schemas/audit';
import { topics } from '@andon/schemas/topics';
import { bulkInsert, type Columns } from '../writing/bulk.js';
import { keyCell } from '../writing/cells.js';
import { feed, type Projection, type WriteContext, withoutTombstones } from './projection.js';

const columns: Columns<AuditRecord> = {
  workspace_id: ['text', (entry) => keyCell(entry.workspace_id)],
  seq: ['bigint', (entry) => entry.seq],
  time: ['text', (entry) => entry.time],
  event: ['text', (entry) => entry.event],
  actor_id: ['text', (entry) => keyCell(entry.actor.id)],
  actor_name: ['text', (entry) => keyCell(entry.actor.name)],
  resource_id: ['text', (entry) => keyCell(entry.resource.id)],
  actor: ['json', (entry) => JSON.stringify(entry.actor)],
  resource: ['json', (entry) => JSON.stringify(entry.resource)],
  data: ['json', (entry) => JSON.stringify(entry.data)],
  prev_hash: ['text', (entry) => entry.prev_hash],
  hash: ['text', (entry) => entry.hash],
};

const appendEntries = bulkInsert('audit_entries', columns);
// Slower, and needed only where the chain is broken: an entry never replaces one that is stored.
const insertNewEntries = bulkInsert('audit_entries', columns, 'on conflict do nothing');

async function verifiersFor(
  database: Queryable,
  entries: AuditRecord[],
): Promise<Map<string, ChainVerifier>> {
  const workspaceIds = [...new Set(entries.map((entry) => storableKey(entry.workspace_id)))];
  const heads = await database.query<{ id: string; seq: number; hash: string }>(
    `select id, head.* from unnest($1::text[]) as id, lateral (
       select seq, hash from audit_entries where workspace_id = id order by seq desc limit 1
     ) head`,
    [workspaceIds],
  );
  return new Map([
    ...workspaceIds.map((id) => [id, new ChainVerifier()] as const),
    ...heads.map((head) => [head.id, new ChainVerifier(head)] as const),
  ]);
}

/** Whether each entry lies past all that its workspace has had, so that none can clash with a stored one. */
function areAllNew(
  entries: AuditRecord[],
  verifierOf: (entry: AuditRecord) => ChainVerifier | undefined,
): boolean {
  const lastSeqs = new Map<string, number>();
  return entries.every((entry) => {
    const lastSeq = lastSeqs.get(entry.workspace_id) ?? verifierOf(entry)?.head.seq ?? 0;
    lastSeqs.set(entry.workspace_id, entry.seq);
    return entry.seq > lastSeq;
  });
}

/** A broken entry is stored all the same, so that verifying the log shows it. */
async function writeEntries(
  entries: AuditRecord[],
  { database, log, counters }: WriteContext,
): Promise<void> {
  const verifiers = await verifiersFor(database, entries);
  const verifierOf = (entry: AuditRecord) => verifiers.get(storableKey(entry.workspace_id));
  const findBreaks = () =>
    entries.flatMap((entry) => {
      const found = verifierOf(entry)?.add(entry);
      return found ? [{ workspace_id: entry.workspace_id, seq: found.seq, problem: found.problem }] : [];
    });
  const insert = areAllNew(entries, verifierOf) ? appendEntries : insertNewEntries;
  // The hashes are checked while Postgres writes the rows.
  const [, breaks] = await Promise.all([insert(database, entries), nextTurn().then(findBreaks)]);
  for (const found of breaks) log.error(found, 'The audit chain is broken');
  counters.chainBreaks.inc(breaks.length);
}

/** The log as far as `isWanted` lets it through, which must be an unbroken start of each workspace's chain. */
export const auditOf = (isWanted: (entry: AuditRecord) => boolean): Projection => ({
  name: 'audit',
  tables: ['audit_entries'],
  feeds: [
    feed(topics.audit, (records, context) =>
      writeEntries(
        withoutTombstones(records)
          .map(({ value }) => value)
          .filter(isWanted),
        context,
      ),
    ),
  ],
  pruners: [],
});

export const audit = auditOf(() => true);
