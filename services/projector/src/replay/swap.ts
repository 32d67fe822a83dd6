import { setTimeout as sleep } from 'node:timers/promises';
import { type Connection, sqlStateOf, sqlStates } from '@andon/database';
import type { Projection } from '../projections/projection.js';

/** Quoted schema names. The connection's search path is `staging`. */
export interface Schemas {
  live: string;
  staging: string;
}

const retryMs = 200;
const patienceMs = 60_000;

function moveTables(connection: Connection, { tables, feeds }: Projection, { live, staging }: Schemas) {
  const topics = feeds.map(({ topic }) => topic.name);
  return connection.transaction(async () => {
    // Readers queue behind a lock that is waited for, so it is better to give up soon and try again.
    await connection.query(`set local lock_timeout = '200ms'`);
    for (const table of tables) {
      await connection.query(`drop table if exists ${live}.${table}`);
      await connection.query(`alter table ${staging}.${table} set schema ${live}`);
    }
    await connection.query(`delete from ${live}.projection_offsets where topic = any ($1)`, [topics]);
    await connection.query(
      `insert into ${live}.projection_offsets select * from ${staging}.projection_offsets where topic = any ($1)`,
      [topics],
    );
  });
}

/** Replaces a projection's live tables and offsets with the staged ones, in one transaction. */
export async function swapIn(
  connection: Connection,
  projection: Projection,
  schemas: Schemas,
): Promise<void> {
  const deadline = Date.now() + patienceMs;
  for (;;) {
    try {
      return await moveTables(connection, projection, schemas);
    } catch (cause) {
      const state = sqlStateOf(cause);
      if (state !== sqlStates.lockTimeout && state !== sqlStates.deadlock) throw cause;
      if (Date.now() > deadline) {
        throw new Error(`A long transaction holds the ${projection.name} tables. End it and replay again.`, {
          cause,
        });
      }
      await sleep(retryMs);
    }
  }
}
