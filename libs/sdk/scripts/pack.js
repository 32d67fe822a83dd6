// In the checkout the manifest points at the source. npm cannot publish other `exports`, so it is swapped while packing.
import { copyFileSync, existsSync, renameSync, writeFileSync } from 'node:fs';

const [manifest, kept] = ['package.json', 'dist/checkout-package.json'];

// Also repairs a pack that was interrupted.
if (existsSync(kept)) renameSync(kept, manifest);

if (process.argv[2] === 'before') {
  const { buildPackage } = await import('./build.js');
  const published = await buildPackage(process.cwd());
  copyFileSync(manifest, kept);
  const files = [...published.files, `!${kept}`];
  const scripts = { postpack: 'node scripts/pack.js after' };
  writeFileSync(manifest, `${JSON.stringify({ ...published, files, scripts }, null, 2)}\n`);
}
