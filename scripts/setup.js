// Installs and builds, each only where something changed. It runs before any package is installed.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';

function npm(...args) {
  // Output goes to standard error, so that the command that follows has standard output to itself.
  const { status } = spawnSync('npm', args, {
    stdio: ['ignore', 2, 2],
    shell: process.platform === 'win32',
  });
  if (status !== 0) process.exit(status ?? 1);
}

if (Number(process.versions.node.split('.')[0]) < 20) {
  console.error(`Andon needs Node 20 or newer, and this is ${process.version}.`);
  process.exit(1);
}

const stamp = 'node_modules/.andon-lock-hash';
const lockHash = createHash('sha256').update(readFileSync('package-lock.json')).digest('hex');
if (!existsSync(stamp) || readFileSync(stamp, 'utf8') !== lockHash) {
  console.error('Installing dependencies…');
  npm('ci', '--include=dev', '--no-audit', '--loglevel=error');
  writeFileSync(stamp, lockHash);
}
// An install has just built, through `prepare`, and this then finds the result in the cache.
npm('run', '--silent', 'build');
