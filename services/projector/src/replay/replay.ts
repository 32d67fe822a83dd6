import { setTimeout as sleep } from 'node:timers/promises';
import { type Connection, ensureDatabase, migrateCurrentSchema, openDatabase } from '@andon/database';
import { createLog, type Env, type Logger, retentionMs, SetupError } from '@andon/service';
import { connectStream, streamSettings } from '@andon/stream';
import { Registry } from 'prom-client';
import { createCounters } from '../counters.js';
import { allProjections } from '../projections/all.js';
import type { Projection } from '../projections/projection.js';
import { type RebuildContext, type ReplayProgress, rebuild } from './rebuild.js';
import type { Schemas } from './swap.js';

export interface ReplayOptions {
  env: Env;
  /** By name. With none, all are rebuilt. */
  projections?: string[];
  onProgress?(progress: ReplayProgress): void;
}

const projectionNames = allProjections.map(({ name }) => name).sort();

const staging = 'andon_replay';
const turnPollMs = 250;

function projectionsNamed(names: string[]): Projection[] {
  const unknown = names.find((name) => !projectionNames.includes(name));
  if (unknown !== undefined) {
    throw new SetupError(`There is no projection "${unknown}". Choose from: ${projectionNames.join(', ')}.`);
  }
  return allProjections.filter(({ name }) => names.length === 0 || names.includes(name));
}

/** The lock goes with the connection, so a replay that is killed blocks no other. */
async function awaitTurn(connection: Connection, log: Logger): Promise<void> {
  const tryLock = async () =>
    (await connection.query(`select where pg_try_advisory_lock(hashtext('andon.replay'))`)).length > 0;
  if (await tryLock()) return;
  log.warn('Waiting for another replay to finish');
  while (!(await tryLock())) await sleep(turnPollMs);
}

/** Points the connection at a new, empty copy of the tables. What an interrupted replay left is dropped. */
async function stage(connection: Connection): Promise<Schemas> {
  const [current] = await connection.query<{ name: string }>('select quote_ident(current_schema()) as name');
  await connection.query(`drop schema if exists ${staging} cascade`);
  await connection.query(`create schema ${staging}`);
  await connection.query(`set search_path = ${staging}`);
  await connection.query('set synchronous_commit = off');
  await migrateCurrentSchema(connection);
  return { live: current?.name ?? 'public', staging };
}

/** Indexing a long log outlasts the time that a statement is usually given. */
const patient = (env: Env): Env => ({
  ANDON_DATABASE_URL: `${env.ANDON_DATABASE_URL}${env.ANDON_DATABASE_URL?.includes('?') ? '&' : '?'}query_timeout=86400000`,
});

/** Lends `work` empty tables beside the live ones, once `prepare` has seen to those. */
export async function withStaging<Result>(
  { env, onProgress = () => {} }: ReplayOptions,
  prepare: (connection: Connection) => Promise<void>,
  work: (context: RebuildContext) => Promise<Result>,
): Promise<Result> {
  const keepMs = retentionMs(env);
  const log = createLog('replay', env);
  const metrics = new Registry();
  await ensureDatabase(env, log);
  const stream = await connectStream({ settings: streamSettings(env), log, metrics, service: 'replay' });
  const pool = openDatabase(patient(env), log);
  try {
    return await pool.withConnection(async (database) => {
      await awaitTurn(database, log);
      await prepare(database);
      const schemas = await stage(database);
      const counters = createCounters(metrics);
      const result = await work({ database, stream, schemas, keepMs, log, counters, onProgress });
      // Waiting for this commit to reach the disk covers all those before it.
      await database.query('set synchronous_commit = on');
      await database.query(`drop schema ${staging} cascade`);
      return result;
    });
  } finally {
    await stream.close();
    await pool.close();
  }
}

/** Rebuilds read models from Kafka beside the live ones, which answer reads until each is swapped in. */
export async function replay(options: ReplayOptions): Promise<void> {
  const chosen = projectionsNamed(options.projections ?? []);
  await withStaging(options, migrateCurrentSchema, async (context) => {
    await context.database.query(
      `create table if not exists ${context.schemas.live}.projection_offsets (like projection_offsets including all)`,
    );
    for (const projection of chosen) await rebuild(projection, context);
  });
}
