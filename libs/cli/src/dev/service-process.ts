import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { daemon, type ServerProcess } from '@andon/infra';
import { type Env, SetupError } from '@andon/service';
import { complaintIn } from './log-lines.js';

interface ServiceSpec {
  name: string;
  dataDir: string;
  env: Env;
  /** Told what the service complains of while it runs. Complaints on the way up are usually just waiting. */
  onWarning(warning: string): void;
}

/** Runs `andon serve NAME` the way this process was itself run. */
export function serviceProcess({ name, dataDir, env, onWarning }: ServiceSpec): ServerProcess {
  let ready = false;
  let lastComplaint: string | undefined;

  function launch() {
    ready = false;
    lastComplaint = undefined;
    const args = [...process.execArgv, ...process.argv.slice(1, 2), 'serve', name];
    const child = spawn(process.execPath, args, {
      env,
      detached: true,
      stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
    });
    child.on('message', (message) => {
      ready ||= typeof message === 'object' && 'ready' in message && message.ready === true;
    });
    if (child.stderr) {
      createInterface(child.stderr).on('line', (line) => {
        const complaint = complaintIn(line);
        lastComplaint = complaint ?? lastComplaint;
        if (complaint && ready) onWarning(complaint);
      });
    }
    return child;
  }

  const server = daemon({
    name,
    dataDir,
    stopSignal: 'SIGTERM',
    killSignal: 'SIGKILL',
    prepare: async () => launch,
    isReady: () => ready,
  });

  return {
    ...server,
    start: (signal) =>
      server.start(signal).catch((error) => {
        if (!(error instanceof SetupError && lastComplaint)) throw error;
        throw new SetupError(`${name} could not start: ${lastComplaint} (see ${server.logFile})`);
      }),
  };
}
