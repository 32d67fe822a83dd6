import { setTimeout as sleep } from 'node:timers/promises';
import { type Connection, ensureDatabase, migrateCurrentSchema, openDatabase } from '@andon/database';
import { createLog, type Env, type Logger, retentionMs, SetupError } from '@andon/service';
import { connectStream, streamSettings } from '@andon/stream';
import { Registry } from 'prom-client';
import { createCounters } from '../counters.js';
import { allProjections } from '../projections/all.js';
import type { Projection } from '../projections/projection.js';
import { type ReplayProgress, rebuild } from './rebuild.js';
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
  await migrateCurrentSchema(connection);
  const [current] = await connection.query<{ name: string }>('select quote_ident(current_schema()) as name');
  const live = current?.name ?? 'public';
  await connection.query(`drop schema if exists ${staging} cascade`);
  await connection.query(`create schema ${staging}`);
  await connection.query(`set search_path = ${staging}`);
  await connection.query('set synchronous_commit = off');
  await migrateCurrentSchema(connection);
  await connection.query(
    `create table if not exists ${live}.projection_offsets (like projection_offsets including all)`,
  );
  return { live, staging };
}

/** Rebuilds read models from Kafka beside the live ones, which answer reads until each is swapped in. */
export async function replay({ env, projections = [], onProgress = () => {} }: ReplayOptions): Promise<void> {
  const chosen = projectionsNamed(projections);
  const keepMs = retentionMs(env);
  const log = createLog('replay', env);
  const metrics = new Registry();
  await ensureDatabase(env, log);
  const stream = await connectStream({ settings: streamSettings(env), log, metrics, service: 'replay' });
  const pool = openDatabase(env, log);
  try {
    await pool.withConnection(async (database) => {
      await awaitTurn(database, log);
      const schemas = await stage(database);
      const context = {
        database,
        stream,
        schemas,
        keepMs,
        log,
        counters: createCounters(metrics),
        onProgress,
      };
      for (const projection of chosen) await rebuild(projection, context);
      // Waiting for this commit to reach the disk covers all those before it.
      await database.query('set synchronous_commit = on');
      await database.query(`drop schema ${staging} cascade`);
    });
  } finally {
    await stream.close();
    await pool.close();
  }
}
