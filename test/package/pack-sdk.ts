// Packing rebuilds the SDK in place, so it is done once, before the test files run side by side.
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pack } from './projects.js';

export default async function packSdk({ provide }) {
  const folder = await mkdtemp(join(tmpdir(), 'andon-package-'));
  provide('sdkTarball', await pack(folder, '--workspace', 'libs/sdk'));
  return () => rm(folder, { recursive: true, force: true });
}
