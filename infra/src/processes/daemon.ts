import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { SetupError } from '@andon/service';
import type { ServerProcess } from '../server.js';
import { type KillSignal, recordProcess } from './leftovers.js';
import { openLogFile } from './log-file.js';

const startLimitMs = 180_000;
const stopLimitMs = 15_000;
const pollMs = 50;

interface DaemonSpec {
  name: string;
  dataDir: string;
  /** Asks for a clean stop. */
  stopSignal: NodeJS.Signals;
  /** Ends it at once, together with any children of its own. */
  killSignal: KillSignal;
  /**
   * Readies the data folder, and gives the way to spawn the server: with its output piped, and detached, so
   * that Ctrl-C reaches only the parent, which stops its children in order.
   */
  prepare(signal?: AbortSignal): Promise<() => ChildProcess>;
  isReady(): boolean | Promise<boolean>;
}

/** Stops `child` if this process dies first: a shell waits on a pipe that only our death closes. */
function tether(child: ChildProcess, stopSignal: NodeJS.Signals): void {
  const script = `read -r line; kill -s ${stopSignal.replace('SIG', '')} ${child.pid}`;
  const watcher = spawn('/bin/sh', ['-c', script], { detached: true, stdio: ['pipe', 'ignore', 'ignore'] });
  // Without a shell, the next start ends the leftover instead.
  watcher.on('error', () => {});
  child.once('exit', () => watcher.kill('SIGKILL'));
}

const isRunning = (child?: ChildProcess): child is ChildProcess & { pid: number } =>
  child?.pid !== undefined && child.exitCode === null && child.signalCode === null;

/** A child process with a log file, which does not outlive this process. */
export function daemon(spec: DaemonSpec): ServerProcess {
  const { name, dataDir } = spec;
  const logFile = join(dataDir, 'logs', `${name}.log`);
  let child: ChildProcess | undefined;
  let exited: Promise<unknown> = Promise.resolve();

  async function end(signal: NodeJS.Signals): Promise<void> {
    const force = setTimeout(() => child?.kill('SIGKILL'), stopLimitMs);
    if (isRunning(child)) child.kill(signal);
    await exited.finally(() => clearTimeout(force));
  }

  async function launch(signal?: AbortSignal): Promise<void> {
    const spawnServer = await spec.prepare(signal);
    signal?.throwIfAborted();
    const log = openLogFile(logFile);
    const spawned = spawnServer();
    child = spawned;
    for (const output of [spawned.stdout, spawned.stderr]) output?.on('data', log.write);
    spawned.once('close', log.close);
    await once(spawned, 'spawn');
    if (!isRunning(spawned)) return;
    tether(spawned, spec.stopSignal);
    const recorded = recordProcess(dataDir, spawned.pid, spec.killSignal);
    // A record that could not be written fails the start below; one that cannot be removed is harmless.
    exited = once(spawned, 'exit')
      .then(async () => (await recorded)())
      .catch(() => {});
    await recorded;
  }

  async function untilReady(signal?: AbortSignal): Promise<void> {
    const deadlineMs = Date.now() + startLimitMs;
    while (!(await spec.isReady())) {
      if (!isRunning(child)) throw new SetupError(`${name} stopped while starting. See ${logFile}`);
      if (Date.now() > deadlineMs) throw new SetupError(`${name} did not start in time. See ${logFile}`);
      await sleep(pollMs, undefined, { signal });
    }
  }

  return {
    name,
    logFile,
    async start(signal) {
      try {
        if (!isRunning(child)) await launch(signal);
        await untilReady(signal);
      } catch (error) {
        await end(spec.killSignal);
        throw error;
      }
    },
    stop: () => end(spec.stopSignal),
    kill: () => end(spec.killSignal),
    exited: () => exited,
  };
}
