import { spawn } from 'node:child_process';
import { mkdtemp, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { identify } from './identity.js';
import { endLeftovers, recordProcess } from './leftovers.js';

async function recordedChild() {
  const dataDir = await mkdtemp(join(tmpdir(), 'andon-leftovers-'));
  const child = spawn('sleep', ['600']);
  onTestFinished(async () => {
    child.kill();
    await rm(dataDir, { recursive: true });
  });
  await recordProcess(dataDir, child.pid, 'SIGKILL');
  return { dataDir, pid: child.pid };
}

test('ends a process that a crashed run left behind', async () => {
  const { dataDir, pid } = await recordedChild();
  await endLeftovers(dataDir);
  expect(await identify(pid)).toBeUndefined();
});

test('spares a process that has the recorded id but started at another time', async () => {
  const { dataDir, pid } = await recordedChild();
  const path = join(dataDir, 'processes', `${pid}.json`);
  const record = JSON.parse(await readFile(path, 'utf8'));
  await writeFile(path, JSON.stringify({ ...record, identity: `${record.identity}0` }));
  await endLeftovers(dataDir);
  expect(await identify(pid)).toBe(record.identity);
  expect(await readdir(join(dataDir, 'processes'))).toEqual([]);
});
