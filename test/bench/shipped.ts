import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const fromRoot = (path: string) => new URL(`../../${path}`, import.meta.url);

/** Loads a library bundled as it ships. The loader that runs the benchmarks names every closure, which slows them. */
export async function shipped<Module>(library: string): Promise<Module> {
  const { dependencies } = JSON.parse(readFileSync(fromRoot('package.json'), 'utf8'));
  const bundle = fromRoot(`.scratch/bench/${library}.mjs`);
  await build({
    entryPoints: [fileURLToPath(fromRoot(`libs/${library}/src/index.ts`))],
    outfile: fileURLToPath(bundle),
    bundle: true,
    format: 'esm',
    platform: 'node',
    external: Object.keys(dependencies),
  });
  return import(bundle.href);
}
