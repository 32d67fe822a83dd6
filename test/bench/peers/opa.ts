import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort } from '@andon/infra';
import { until } from '@andon/test/until';
import type { Rule } from '../workload.js';
import { opaCommand } from './install.js';

/** OPA's server on loopback, with no decision log and no telemetry. It answers with the names of the rules that match. */
export async function startOpa(rules: Rule[]) {
  const command = opaCommand();
  const folder = await mkdtemp(join(tmpdir(), 'andon-opa-'));
  const bodies = rules.flatMap(({ name, rego }) =>
    rego.map((body) => `matched contains "${name}" if { ${body} }`),
  );
  await writeFile(join(folder, 'rules.rego'), ['package bench', 'import rego.v1', ...bodies].join('\n'));
  const address = `127.0.0.1:${await freePort()}`;
  const flags = ['--server', '--addr', address, '--disable-telemetry', '--log-level', 'error'];
  const child = spawn(command, ['run', ...flags, folder], { stdio: ['ignore', 2, 2] });
  const isUp = () =>
    fetch(`http://${address}/health`).then(
      ({ ok }) => ok,
      () => false,
    );
  await until('OPA', isUp);
  return {
    url: `http://${address}/v1/data/bench/matched`,
    version: /Version: (\S+)/.exec(execFileSync(command, ['version'], { encoding: 'utf8' }))?.[1],
    async stop() {
      child.kill();
      await once(child, 'close');
      await rm(folder, { recursive: true });
    },
  };
}
