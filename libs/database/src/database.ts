import { type Env, type Logger, parseSettings } from '@andon/service';
import pg from 'pg';
import { z } from 'zod';
import { sqlStateOf, sqlStates, throwClassified, unavailable } from './unavailable.js';

export interface Queryable {
  query<Row>(sql: string, values?: unknown[]): Promise<Row[]>;
}

export interface Connection extends Queryable {
  /** Commits what `work` did on this connection, or rolls it back if it throws. */
  transaction<Result>(work: () => Promise<Result>): Promise<Result>;
}

export interface Database extends Queryable {
  /** Lends one connection. If `work` throws it is closed, which also drops its locks and settings. */
  withConnection<Result>(work: (connection: Connection) => Promise<Result>): Promise<Result>;
  close(): Promise<void>;
}

const databaseSettings = z.object({
  ANDON_DATABASE_URL: z.string().regex(/^postgres(ql)?:\/\//, 'must start with postgres://'),
});

const types = new pg.TypeOverrides();
// Offsets, counts and epoch milliseconds all fit a number.
types.setTypeParser(pg.types.builtins.INT8, Number);

function connectionOn(client: pg.PoolClient): Connection {
  const query = <Row>(sql: string, values?: unknown[]) =>
    client.query(sql, values).then((result) => result.rows as Row[], throwClassified);
  return {
    query,
    async transaction(work) {
      await query('begin');
      try {
        const result = await work();
        await query('commit');
        return result;
      } catch (error) {
        // On a lost connection the rollback fails too, and the first error says more.
        await query('rollback').catch(() => {});
        throw error;
      }
    },
  };
}

/** Connects on first use, and again after any failure. */
export function openDatabase(env: Env, log: Logger): Database {
  const pool = new pg.Pool({
    connectionString: parseSettings(databaseSettings, env).ANDON_DATABASE_URL,
    fallback_application_name: 'andon',
    connectionTimeoutMillis: 3000,
    query_timeout: 60_000,
    keepAlive: true,
    types,
    // Compiling costs more than any of our queries takes to run.
    onConnect: (client) => client.query('set jit = off'),
  });
  pool.on('error', (err) => log.debug({ err }, 'An idle database connection was lost'));
  // A lent connection that breaks fails its next statement. With no listener it would also end the process.
  pool.on('connect', (client) => client.on('error', () => {}));

  async function withConnection<Result>(work: (connection: Connection) => Promise<Result>): Promise<Result> {
    const client = await pool.connect().catch((cause) => Promise.reject(unavailable(cause)));
    let failed = true;
    try {
      const result = await work(connectionOn(client));
      failed = false;
      return result;
    } finally {
      client.release(failed);
    }
  }

  let closed: Promise<void> | undefined;
  return {
    withConnection,
    query: (sql, values) => withConnection((connection) => connection.query(sql, values)),
    close: () => (closed ??= pool.end()),
  };
}

/** Creates the database that ANDON_DATABASE_URL names, unless it exists. */
export async function ensureDatabase(env: Env, log: Logger): Promise<void> {
  async function runAt(url: string, sql: string): Promise<void> {
    const database = openDatabase({ ANDON_DATABASE_URL: url }, log);
    await database.query(sql).finally(() => database.close());
  }

  const url = parseSettings(databaseSettings, env).ANDON_DATABASE_URL;
  try {
    await runAt(url, 'select');
  } catch (error) {
    if (sqlStateOf(error) !== sqlStates.missingDatabase) throw error;
    const server = new URL(url);
    const name = pg.escapeIdentifier(decodeURIComponent(server.pathname.slice(1) || server.username));
    server.pathname = '/postgres';
    await runAt(server.href, `create database ${name}`).catch(async (refusal) => {
      // Another caller may have made it in the meantime.
      await runAt(url, 'select').catch(() => Promise.reject(refusal));
    });
  }
}
