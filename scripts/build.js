// Builds dist/, unless Turborepo has cached it. npm also runs this when it installs, packs, or fetches from Git.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';

const turbo = 'node_modules/turbo/bin/turbo';

if (existsSync(turbo)) {
  const args = [turbo, 'run', 'bundle', '--filter=//', '--output-logs=errors-only'];
  const env = { ...process.env, TURBO_TELEMETRY_DISABLED: '1' };
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { env, encoding: 'utf8' });
  // Standard output is left to the caller: `npm pack` prints the tarball's name there.
  if (status !== 0) console.error(stdout, stderr);
  process.exitCode = status ?? 1;
} else {
  console.error(
    'Andon was not built, because its development dependencies are missing. Run `npm run setup`.',
  );
  // `npm ci --omit=dev` beside a finished build is no mistake.
  process.exitCode = existsSync('dist/main.js') ? 0 : 1;
}
