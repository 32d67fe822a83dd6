import { mkdir, readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { hasCode, readJsonIfPresent, writePrivateJson } from '../files.js';
import { identify, runningPid } from './identity.js';

const forceAfterMs = 10_000;
const pollMs = 50;

const processRecord = z.object({ identity: z.string(), signal: z.enum(['SIGKILL', 'SIGQUIT']) });
export type KillSignal = z.infer<typeof processRecord>['signal'];

const recordsIn = (dataDir: string) => join(dataDir, 'processes');

/** Notes a child, so that the next run can end it should this one crash. Gives the way to drop the note. */
export async function recordProcess(dataDir: string, pid: number, signal: KillSignal) {
  await mkdir(recordsIn(dataDir), { recursive: true });
  const path = join(recordsIn(dataDir), `${pid}.json`);
  await writePrivateJson(path, { identity: (await identify(pid)) ?? '', signal });
  return () => rm(path, { force: true });
}

async function endLeftover(path: string): Promise<void> {
  // A record that cannot be read names no process that it would be safe to signal.
  const record = await readJsonIfPresent(path, processRecord).catch(() => undefined);
  const forceAtMs = Date.now() + forceAfterMs;
  while (record) {
    const pid = await runningPid(record.identity);
    if (!pid) break;
    try {
      process.kill(pid, Date.now() < forceAtMs ? record.signal : 'SIGKILL');
    } catch (error) {
      if (!hasCode(error, 'ESRCH')) throw error;
    }
    await sleep(pollMs);
  }
  await rm(path, { force: true });
}

/** Ends the children of a crashed run, and never a process that has merely inherited one of their ids. */
export async function endLeftovers(dataDir: string): Promise<void> {
  const records = recordsIn(dataDir);
  await mkdir(records, { recursive: true });
  await Promise.all((await readdir(records)).map((name) => endLeftover(join(records, name))));
}
