// Audit entries per second from Kafka into Postgres with the chain verified, beside COPY of the same rows.
import assert from 'node:assert/strict';
import { createReadStream, createWriteStream } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { runCli } from '@andon/test/cli';
import pg from 'pg';
import copy from 'pg-copy-streams';
import { extendAuditLog } from '../audit-log.js';
import { withDeployment } from '../deployment.js';
import { type Row, scaled, secondsFor } from '../result.js';

const entries = scaled(1_000_000);

async function copySeconds(database: pg.Client): Promise<number> {
  const folder = await mkdtemp(join(tmpdir(), 'andon-bench-'));
  const file = join(folder, 'rows');
  try {
    await pipeline(database.query(copy.to('copy audit_entries to stdout')), createWriteStream(file));
    await database.query('truncate audit_entries');
    await database.query('checkpoint');
    return await secondsFor(() =>
      pipeline(createReadStream(file), database.query(copy.from('copy audit_entries from stdin'))),
    );
  } finally {
    await rm(folder, { recursive: true });
  }
}

export default (() =>
  withDeployment(async ({ env, stream }) => {
    const head = await extendAuditLog(stream, entries);
    const seconds = await secondsFor(async () => {
      const { code, stderr } = await runCli(['replay', 'audit'], { env });
      assert.equal(code, 0, stderr);
      assert.doesNotMatch(stderr, /broken/);
    });
    const database = new pg.Client(env.ANDON_DATABASE_URL);
    await database.connect();
    try {
      const { rows } = await database.query('select count(*)::int as count from audit_entries');
      assert.equal(rows[0].count, head.seq);
      const peer = { name: 'COPY', value: head.seq / (await copySeconds(database)) };
      return [
        {
          name: 'replay',
          ours: head.seq / seconds,
          unit: 'entries/s',
          peer,
          target: { atLeast: 0.4 },
          details: { entries: head.seq },
        },
      ];
    } finally {
      await database.end();
    }
  })) satisfies Row;
