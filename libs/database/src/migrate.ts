import { Umzug } from 'umzug';
import type { Connection, Database } from './database.js';
import { readModels } from './migrations/001-read-models.js';
import { annotations } from './migrations/002-annotations.js';
import { webhookDeliveries } from './migrations/003-webhook-deliveries.js';

/** Append only. Statements name no schema, because a replay runs them in its own. */
const migrations: Record<string, string> = {
  '001-read-models': readModels,
  '002-annotations': annotations,
  '003-webhook-deliveries': webhookDeliveries,
};

/** Applies, in one transaction, the migrations that the connection's current schema lacks. */
export function migrateCurrentSchema(connection: Connection): Promise<void> {
  const run = async (sql: string, values?: unknown[]) => void (await connection.query(sql, values));
  return connection.transaction(async () => {
    await run(`select pg_advisory_xact_lock(hashtext('andon.migrate'))`);
    // Dropping `public` is a usual way to empty a database.
    await run('do $$ begin if current_schema() is null then create schema public; end if; end $$');
    await run('create table if not exists migrations (name text primary key)');
    await new Umzug({
      migrations: Object.entries(migrations).map(([name, sql]) => ({ name, up: () => run(sql) })),
      storage: {
        executed: async () =>
          (await connection.query<{ name: string }>('select name from migrations')).map(({ name }) => name),
        logMigration: ({ name }) => run('insert into migrations values ($1)', [name]),
        unlogMigration: ({ name }) => run('delete from migrations where name = $1', [name]),
      },
      logger: undefined,
    })
      .up()
      // Umzug wraps errors, which would hide a lost connection from `isUnavailable`.
      .catch((error) => Promise.reject(error.name === 'MigrationError' ? error.cause : error));
  });
}

/** Brings the tables up to date. Concurrent callers take turns. */
export const migrate = (database: Database): Promise<void> => database.withConnection(migrateCurrentSchema);
