import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { startCli } from './cli.js';
import { clientOf } from './client.js';
import { until } from './until.js';

/** Runs `andon dev` on a free port, with a Kafka and a Postgres of its own. */
export async function startDev(dataDir: string, env: Record<string, string> = {}) {
  const { child, output, finished } = startCli(['dev', '--data-dir', dataDir, '--port', '0'], { env });
  await until('andon dev', () => output.stdout.includes('Press Ctrl-C') || child.exitCode !== null, 240_000);
  if (child.exitCode !== null) throw new Error(`andon dev stopped: ${output.stderr}`);
  const details = JSON.parse(await readFile(join(dataDir, 'dev.json'), 'utf8'));
  return {
    details,
    output,
    pid: child.pid,
    owner: clientOf(() => details.url, details.owner_token),
    sender: clientOf(() => details.url, details.api_key),
    stop() {
      child.kill('SIGTERM');
      return finished;
    },
  };
}
