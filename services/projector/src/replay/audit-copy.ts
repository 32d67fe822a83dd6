import type { Connection } from '@andon/database';
import type { AuditRecord } from '@andon/schemas/audit';
import { SetupError } from '@andon/service';
import { z } from 'zod';
import { auditOf } from '../projections/audit.js';
import { load } from './rebuild.js';
import { type ReplayOptions, withStaging } from './replay.js';

export interface AuditCopy {
  databaseUrl: string;
  /** Inclusive. An RFC 3339 time, or a date in UTC for that whole day. */
  until?: string;
  workspace?: string;
}

const mark = 'A copy of the Andon audit log';

function lastTimeOf(until: string): string {
  if (z.iso.date().safeParse(until).success) return `${until}T23:59:59.999Z`;
  if (z.iso.datetime({ offset: true }).safeParse(until).success) return new Date(until).toISOString();
  throw new SetupError(
    '--until must be a date or an RFC 3339 time, such as 2026-03-31 or 2026-03-31T17:00:00Z.',
  );
}

/** Only an earlier copy may be replaced: never a deployment's live log, nor a table of the auditor's own. */
async function refuseIfInUse(connection: Connection): Promise<void> {
  const inUse = await connection.query(
    `select where to_regclass('projection_offsets') is not null or (to_regclass('audit_entries') is not null
       and not starts_with(coalesce(obj_description(to_regclass('audit_entries'), 'pg_class'), ''), $1))`,
    [mark],
  );
  if (inUse.length === 0) return;
  throw new SetupError(
    'That database holds a deployment’s read models, or an audit_entries table that is not an earlier copy. Name another.',
  );
}

/** Builds the table `audit_entries`, and nothing else, in a database outside the deployment. Says what it holds. */
export async function copyAudit(
  options: ReplayOptions,
  { databaseUrl, until, workspace }: AuditCopy,
): Promise<string> {
  const lastTime = until === undefined ? undefined : lastTimeOf(until);
  const isWanted = (entry: AuditRecord) =>
    (lastTime === undefined || entry.time <= lastTime) &&
    (workspace === undefined || entry.workspace_id === workspace);
  const asOf = `as of ${lastTime ?? new Date().toISOString()}`;
  const env = { ...options.env, ANDON_DATABASE_URL: databaseUrl };

  return withStaging({ ...options, env }, refuseIfInUse, async (context) => {
    const { database, schemas, counters } = context;
    await load(auditOf(isWanted), context);
    const [{ count = 0 } = {}] = await database.query<{ count?: number }>(
      'select count(*) from audit_entries',
    );
    if (count === 0 && workspace !== undefined)
      throw new SetupError(`The workspace "${workspace}" has no entries ${asOf}.`);
    await database.transaction(async () => {
      await database.query(`comment on table audit_entries is '${mark}, ${asOf}'`);
      await database.query(`drop table if exists ${schemas.live}.audit_entries`);
      await database.query(`alter table audit_entries set schema ${schemas.live}`);
    });
    if ((await counters.chainBreaks.get()).values.some(({ value }) => value > 0))
      throw new SetupError(
        'The entries were copied, but their hash chain is broken. The lines above say where.',
      );
    return `Copied ${count.toLocaleString('en-US')} entries, ${asOf}, into the table audit_entries.`;
  });
}
