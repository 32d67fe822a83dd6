import { execFile } from 'node:child_process';
import { readFile } from 'node:fs/promises';
import { promisify } from 'node:util';

async function startOnLinux(pid: number): Promise<string | undefined> {
  const stat = await readFile(`/proc/${pid}/stat`, 'utf8');
  // The command's name comes first, and may itself hold spaces and brackets.
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  const [state, threads, startTicks] = [fields[0], fields[17], fields[19]];
  // A zombie still holds its files and ports until its last thread has gone.
  if (state === 'Z' && Number(threads) <= 1) return undefined;
  const boot = await readFile('/proc/sys/kernel/random/boot_id', 'utf8').catch(() => '');
  return `${boot.trim()}/${startTicks}`;
}

async function startFromPs(pid: number): Promise<string | undefined> {
  const { stdout } = await promisify(execFile)('/bin/ps', ['-o', 'state=,lstart=', '-p', String(pid)], {
    env: { LC_ALL: 'C', TZ: 'UTC' },
  });
  const [state, ...start] = stdout.trim().split(/\s+/);
  return state?.startsWith('Z') ? undefined : start.join(' ');
}

/** Names a running process by id and start time, which a later process with the same id cannot share. */
export async function identify(pid: number): Promise<string | undefined> {
  const start = await (process.platform === 'linux' ? startOnLinux : startFromPs)(pid).catch(() => undefined);
  return start && `${pid} ${start}`;
}

/** The id of the process that `identity` names, if that very process still runs. */
export async function runningPid(identity: string): Promise<number | undefined> {
  const pid = Number.parseInt(identity, 10);
  return pid > 0 && (await identify(pid)) === identity ? pid : undefined;
}
