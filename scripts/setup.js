// Installs and builds, each only where something changed. It runs before any package is installed.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { missingBinaries } from './missing-binaries.js';

/** Says whether it succeeded. */
function npm(...args) {
  // Output goes to standard error, so that the command that follows has standard output to itself.
  const { status } = spawnSync('npm', args, {
    stdio: ['ignore', 2, 2],
    shell: process.platform === 'win32',
  });
  return status === 0;
}

// The console's bundler has no binary for anything older.
const [major, minor] = process.versions.node.split('.').map(Number);
if (!((major === 20 && minor >= 19) || (major === 22 && minor >= 12) || major > 22)) {
  console.error(`Building Andon needs Node 20.19, 22.12 or newer, and this is ${process.version}.`);
  process.exit(1);
}

const stamp = 'node_modules/.andon-lock-hash';
const lock = readFileSync('package-lock.json', 'utf8');
const lockHash = createHash('sha256').update(lock).digest('hex');
const missing = () => missingBinaries(JSON.parse(lock), process, existsSync);
/** What npm would not install is noted too, so that it is not tried again at every start. */
const installed = () => [lockHash, ...missing()].join(' ');
const install = () => npm('ci', '--include=dev', '--no-audit', '--loglevel=error');

if (!existsSync(stamp) || readFileSync(stamp, 'utf8') !== installed()) {
  console.error('Installing dependencies…');
  if (!install() || missing().length > 0) {
    console.error('The install was not whole. Trying once more…');
    if (!install()) {
      console.error('The install failed. Check the network, then run the command again.');
      process.exit(1);
    }
  }
  for (const path of missing()) console.error(`Going on without ${path}, which npm did not install.`);
  writeFileSync(stamp, installed());
}
// An install has just built, through `prepare`, and this then finds the result in the cache.
process.exitCode = npm('run', '--silent', 'build') ? 0 : 1;
