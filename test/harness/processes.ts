import { readFileSync } from 'node:fs';
import type { ServiceName } from '@andon/cli/services';
import { freePort } from '@andon/infra';
import { startCli } from './cli.js';
import { until } from './until.js';

/** Starts `andon serve NAME` as a process of its own. */
export async function spawnService(name: ServiceName, env: Record<string, string>, port?: number) {
  const ownPort = port ?? (await freePort());
  const url = `http://127.0.0.1:${ownPort}`;
  const { child, output, finished } = startCli(['serve', name], {
    env: { ...env, ANDON_PORT: String(ownPort) },
    supervised: true,
  });

  async function isReady(): Promise<boolean> {
    if (child.exitCode !== null) throw new Error(`${name} stopped: ${output.stderr.slice(-2000)}`);
    const response = await fetch(`${url}/readyz`, { signal: AbortSignal.timeout(2000) }).catch(
      () => undefined,
    );
    await response?.body?.cancel();
    return response?.ok ?? false;
  }

  return {
    name,
    url,
    port: ownPort,
    child,
    output,
    finished,
    isReady,
    ready: () => until(`${name} to be ready`, isReady, 180_000),
    /** The most memory that it has held, in MB. Linux only. */
    peakMegabytes: () =>
      Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))?.[1]) / 1024,
    stop(signal: NodeJS.Signals = 'SIGTERM') {
      child.kill(signal);
      return finished;
    },
  };
}

export type ServiceProcess = Awaited<ReturnType<typeof spawnService>>;
