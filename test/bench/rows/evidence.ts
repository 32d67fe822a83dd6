// The memory that exporting and verifying a bundle takes, and the kill-switch's delay meanwhile.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { mkdtemp, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { startCli } from '@andon/test/cli';
import { extendAuditLog } from '../audit-log.js';
import { type Deployment, withDeployment } from '../deployment.js';
import { median, type Result, type Row, scaled, secondsFor } from '../result.js';

const entries = scaled(1_000_000);

/** Runs the CLI, which reports its own peak as it exits. */
async function measured(args: string[], env: Record<string, string | undefined>, folder: string) {
  const file = join(folder, 'peak');
  const hook = `import fs from 'node:fs'; process.on('exit', () => fs.writeFileSync('${file}', String(process.resourceUsage().maxRSS)))`;
  const NODE_OPTIONS = `--import=data:text/javascript,${encodeURIComponent(hook)}`;
  const { output, finished } = startCli(args, { env: { ...env, NODE_OPTIONS }, cwd: folder });
  const seconds = await secondsFor(async () => assert.equal((await finished).code, 0, output.stderr));
  return { seconds, stdout: output.stdout, megabytes: Number(readFileSync(file, 'utf8')) / 1024 };
}

async function killSwitchMsDuring(work: Promise<unknown>, { owner }: Deployment): Promise<number[]> {
  const done = work.then(() => true);
  const samples = [];
  do {
    for (const move of ['enable', 'disable'])
      samples.push(
        1000 *
          (await secondsFor(() => owner.must('POST', `/v1/control/killswitch/${move}`, { reason: 'Drill' }))),
      );
  } while (!(await Promise.race([done, sleep(1000)])));
  return samples;
}

async function measure(deployment: Deployment, folder: string): Promise<Result[]> {
  const head = await extendAuditLog(deployment.stream, entries);
  deployment.env.ANDON_AUDIT_KEY_FILE = join(folder, 'audit-key.pem');
  await deployment.run(['control', 'gateway']);
  const env = { ANDON_URL: deployment.url(), ANDON_TOKEN: deployment.owner.token };
  const { items } = await deployment.owner.must('GET', '/v1/audit/keys');

  const exporting = measured(['audit', 'export', '--format', 'bundle', '--out', 'all.zip'], env, folder);
  const killSwitchMs = await killSwitchMsDuring(exporting, deployment);
  const exported = await exporting;
  const verified = await measured(
    ['audit', 'verify', 'all.zip', '--json', '--public-key', items[0].public_key],
    {},
    folder,
  );
  const { valid, pinned, manifest } = JSON.parse(verified.stdout);
  assert(valid && pinned && manifest.entries.count >= head.seq);

  const peaks = {
    ...Object.fromEntries(
      [...deployment.running].map(([name, service]) => [`${name}_mb`, Math.round(service.peakMegabytes())]),
    ),
    export_cli_mb: Math.round(exported.megabytes),
    verify_mb: Math.round(verified.megabytes),
  };
  const details = {
    entries: manifest.entries.count,
    ...peaks,
    export_s: Math.round(exported.seconds),
    verify_s: Math.round(verified.seconds),
    archive_mb: Math.round((await stat(join(folder, 'all.zip'))).size / 2 ** 20),
    killswitch_median_ms: Math.round(median(killSwitchMs)),
    killswitch_worst_ms: Math.round(Math.max(...killSwitchMs)),
  };
  const ours = Math.max(...Object.values(peaks));
  return [{ name: 'evidence', ours, unit: 'MB in the largest process', target: { atMost: 256 }, details }];
}

export default (async () => {
  const folder = await mkdtemp(join(tmpdir(), 'andon-bench-'));
  return withDeployment((deployment) => measure(deployment, folder)).finally(() =>
    rm(folder, { recursive: true }),
  );
}) satisfies Row;
