// Joins the workspaces into dist/. Third-party packages stay outside it, as the root manifest's dependencies.
import { copyFileSync, readFileSync, rmSync } from 'node:fs';
import { build } from 'esbuild';

const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

rmSync('dist', { recursive: true, force: true });
await build({
  entryPoints: { main: 'libs/cli/src/main.ts', consumer: 'libs/consumer/src/index.ts' },
  outdir: 'dist',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  external: Object.keys(dependencies),
  logLevel: 'warning',
});
copyFileSync('libs/consumer/src/api.d.ts', 'dist/consumer.d.ts');
copyFileSync('schemas/src/policy-file.generated.json', 'dist/policies.schema.json');
