import { setTimeout as sleep } from 'node:timers/promises';
import { isUnavailable, migrate, openDatabase, sqlStateOf, sqlStates } from '@andon/database';
import { retentionMs, type StartService } from '@andon/service';
import { createCounters } from './counters.js';
import { LiveProjection } from './live-projection.js';
import { allProjections } from './projections/all.js';
import { prune } from './retention.js';

const checkEveryMs = 1000;
const maxPruneEveryMs = 60_000;

export const start: StartService = async ({ env, log, metrics, stream, stopping }) => {
  const keepMs = retentionMs(env);
  const database = openDatabase(env, log);
  const dependencies = { stream, database, log, counters: createCounters(metrics) };
  const live = allProjections.map((projection) => new LiveProjection(projection, dependencies));
  let problem: string | undefined;

  const pause = (ms: number) => sleep(ms, undefined, { signal: stopping }).catch(() => {});

  /** Says whether `work` succeeded. A failure is logged once, and makes the service unready while it lasts. */
  async function attempt(work: () => Promise<void>): Promise<boolean> {
    try {
      await work();
      problem = undefined;
    } catch (err) {
      const { message } = err as Error;
      if (message !== problem && !stopping.aborted) log.warn({ err }, 'Waiting for Postgres');
      problem = message;
    }
    return problem === undefined;
  }

  async function recover(): Promise<void> {
    try {
      await database.query('select from projection_offsets limit 0');
    } catch (error) {
      if (sqlStateOf(error) !== sqlStates.missingTable) throw error;
      await migrate(database);
    }
    await Promise.all(live.map((projection) => projection.restartIfRewound()));
  }

  async function pruneAll(): Promise<void> {
    try {
      for (const projection of allProjections) {
        await database.withConnection((connection) =>
          prune(connection, projection, Date.now() - keepMs, stopping),
        );
      }
    } catch (err) {
      if (!isUnavailable(err)) log.error({ err }, 'Expired content could not be pruned');
    }
  }

  async function repeat(everyMs: number, work: () => Promise<unknown>): Promise<void> {
    while (!stopping.aborted) {
      await work();
      await pause(everyMs);
    }
  }

  try {
    while (!(await attempt(() => migrate(database)))) {
      await pause(checkEveryMs);
      stopping.throwIfAborted();
    }
    await Promise.all(live.map((projection) => projection.start()));
  } catch (error) {
    await database.close();
    throw error;
  }
  const upkeep = [
    repeat(checkEveryMs, () => attempt(recover)),
    repeat(Math.min(maxPruneEveryMs, Math.max(checkEveryMs, keepMs / 10)), pruneAll),
  ];

  return {
    problems: () => (problem ? [problem] : []),
    async stop() {
      await Promise.all(upkeep);
      await database.close();
    },
  };
};
