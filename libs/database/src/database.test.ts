import { randomBytes } from 'node:crypto';
import { createLog } from '@andon/service';
import { testInfrastructure } from '@andon/test/infrastructure';
import { afterAll, expect, test } from 'vitest';
import { ensureDatabase, isUnavailable, migrate, openDatabase, storableKey } from './index.js';

const log = createLog('test', { ANDON_LOG_LEVEL: 'silent' });
const { databaseUrl } = testInfrastructure();
const name = `t${randomBytes(6).toString('hex')}`;
const env = { ANDON_DATABASE_URL: Object.assign(new URL(databaseUrl), { pathname: `/${name}` }).href };
const admin = openDatabase({ ANDON_DATABASE_URL: databaseUrl }, log);
const database = openDatabase(env, log);

afterAll(async () => {
  await database.close();
  await admin.query(`drop database if exists ${name} with (force)`);
  await admin.close();
});

test('a missing database is unavailable until concurrent callers create and migrate it', async () => {
  await expect(database.query('select')).rejects.toSatisfy(isUnavailable);
  await Promise.all([1, 2, 3].map(() => ensureDatabase(env, log).then(() => migrate(database))));
  expect(await database.query('select count(*) from traces')).toEqual([{ count: 0 }]);
});

test('a lost connection fails its own work only', async () => {
  const cut = database.withConnection(async (connection) => {
    const [{ pid }] = await connection.query('select pg_backend_pid() as pid');
    await admin.query('select pg_terminate_backend($1, 10000)', [pid]);
    await connection.query('select');
  });
  await expect(cut).rejects.toSatisfy(isUnavailable);
  expect(await database.query('select 1 as one')).toEqual([{ one: 1 }]);
});

test('a wrong statement is a fault, not an outage', async () => {
  await expect(database.query('select 1 / 0')).rejects.not.toSatisfy(isUnavailable);
});

test('keys that Postgres cannot index become different keys that it can', async () => {
  const long = randomBytes(9000).toString('hex');
  const keys = ['a\0', 'a\ud800', 'a\ufffd', `${long}1`, `${long}2`].map(storableKey);
  expect(keys.map(storableKey)).toEqual(keys);
  await database.query(`insert into review_contents select key, key, 0, '{}' from unnest($1::text[]) key`, [
    keys,
  ]);
  expect(await database.query('select count(*) from review_contents')).toEqual([{ count: 5 }]);
});
