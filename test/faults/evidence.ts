import { withStream } from '@andon/cli/connect';
import { topics } from '@andon/schemas/topics';
import { startCli } from '@andon/test/cli';
import { until } from '@andon/test/until';
import pg from 'pg';
import type { Evidence } from './checker.js';
import type { Cluster } from './cluster.js';
import type { Ledger } from './ledger.js';

async function withDatabase<Value>(
  url: string,
  work: (database: pg.Client) => Promise<Value>,
): Promise<Value> {
  const database = new pg.Client(url);
  await database.connect();
  return work(database).finally(() => database.end());
}

async function tablesOf(database: pg.Client): Promise<Evidence['live']> {
  const names = await database.query(
    `select tablename from pg_tables where schemaname = 'public' and tablename !~ 'offsets|migrations'`,
  );
  const tables: Evidence['live'] = {};
  for (const { tablename } of names.rows) {
    const { rows } = await database.query(
      `select row::text as text from ${pg.escapeIdentifier(tablename)} as row`,
    );
    tables[tablename] = rows.map(({ text }) => text);
  }
  return tables;
}

/** Waits until every review has timed out, every email is sent and the projector has written it all. */
async function rest({ stack }: Cluster): Promise<void> {
  await stack.settle();
  await until('the last review to close', async () => {
    const latest = new Map((await stack.read(topics.approvals)).map(({ id, status }) => [id, status]));
    return ![...latest.values()].includes('pending_approval');
  });
  await stack.settle();
  await withStream('faults', stack.env, (stream) =>
    until('the notifier to catch up', async () =>
      (await stream.lag('notifier-audit', topics.audit)).every((lag) => lag === 0),
    ),
  );
  await until('the last email to be sent', async () => {
    const records = await stack.read(topics.notifications);
    const sent = new Set(
      records.filter(({ attempt }) => attempt?.outcome === 'delivered').map(({ message_id }) => message_id),
    );
    return records.every(({ message_id }) => sent.has(message_id));
  });
  const { ANDON_DATABASE_URL: url } = stack.env;
  await withStream('faults', stack.env, (stream) =>
    withDatabase(url, (database) =>
      until('the projector to catch up', async () => {
        const { rows } = await database.query('select topic, partition, next_offset from projection_offsets');
        for (const { topic, partition, next_offset } of rows) {
          const ends = await stream.endOffsets(Object.values(topics).find(({ name }) => name === topic));
          if (Number(next_offset) < ends[partition]) return false;
        }
        return true;
      }),
    ),
  );
}

/** Reads the topics and the database, and replays into a second database beside it. */
export async function gatherEvidence(cluster: Cluster, ledger: Ledger): Promise<Evidence> {
  await rest(cluster);
  const { env, read } = cluster.stack;
  const replayUrl = `${env.ANDON_DATABASE_URL}_replayed`;
  const live = await withDatabase(env.ANDON_DATABASE_URL, tablesOf);
  const replay = startCli(['replay'], { env: { ...env, ANDON_DATABASE_URL: replayUrl } });
  process.once('exit', () => replay.child.kill('SIGKILL'));
  const { code, stderr } = await replay.finished;
  if (code !== 0) throw new Error(`andon replay failed: ${stderr}`);
  const replayed = await withDatabase(replayUrl, tablesOf);
  return {
    ledger,
    decisions: await read(topics.decisions),
    audit: await read(topics.audit),
    notifications: await read(topics.notifications),
    live,
    replayed,
  };
}
