import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { build, transform } from 'esbuild';

const sdk = fileURLToPath(new URL('..', import.meta.url));
const root = join(sdk, '../..');

const entries = { index: 'src/index.ts', agent: 'src/agent/index.ts', testing: 'src/testing/index.ts' };

/** Installed beside the package. Everything else is bundled: the workspaces, and what has no CommonJS build. */
const { dependencies } = JSON.parse(readFileSync(join(sdk, 'package.json'), 'utf8'));

async function bundle(dist, extension) {
  const { outputFiles } = await build({
    absWorkingDir: sdk,
    entryPoints: entries,
    outdir: dist,
    outExtension: { '.js': extension },
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    external: Object.keys(dependencies),
    write: false,
    logLevel: 'warning',
  });
  for (const { path, text } of outputFiles) {
    // esbuild splits only ES modules. Converting those afterwards lets the CommonJS entries share their code too.
    const code =
      extension === '.cjs' ? (await transform(text, { format: 'cjs', platform: 'node' })).code : text;
    writeFileSync(path, code);
  }
}

/** TypeScript 7 writes the declarations, and API Extractor, which brings its own compiler, joins them. */
function declare(dist) {
  const outDir = mkdtempSync(join(dist, 'declarations-'));
  try {
    const project = join(outDir, 'tsconfig.json');
    const compilerOptions = {
      noEmit: false,
      declaration: true,
      emitDeclarationOnly: true,
      noCheck: true,
      // It gives inferred types such as AbortSignal a global name.
      lib: ['es2024', 'dom'],
      rootDir: root,
      outDir,
    };
    const files = Object.values(entries).map((entry) => join(sdk, entry));
    writeFileSync(
      project,
      JSON.stringify({ extends: join(root, 'tsconfig.json'), compilerOptions, files, include: [] }),
    );
    execFileSync(process.execPath, [join(root, 'node_modules/typescript/bin/tsc'), '-p', project], {
      stdio: ['ignore', 2, 2],
    });

    for (const [name, entry] of Object.entries(entries)) {
      const mainEntryPointFilePath = join(outDir, 'libs/sdk', entry.replace(/\.ts$/, '.d.ts'));
      const options = {
        target: 'es2023',
        module: 'nodenext',
        types: ['node'],
        strict: true,
        skipLibCheck: true,
      };
      const config = ExtractorConfig.prepare({
        configObject: {
          projectFolder: sdk,
          mainEntryPointFilePath,
          compiler: { overrideTsconfig: { compilerOptions: options, files: [mainEntryPointFilePath] } },
          dtsRollup: { enabled: true, untrimmedFilePath: join(dist, `${name}.d.ts`) },
          newlineKind: 'lf',
        },
        packageJsonFullPath: join(sdk, 'package.json'),
      });
      const errors = [];
      const messageCallback = (message) => {
        message.handled = true;
        if (message.logLevel === 'error') errors.push(message.formatMessageWithLocation(outDir));
      };
      if (!Extractor.invoke(config, { localBuild: true, messageCallback }).succeeded)
        throw new Error(errors.join('\n'));
      copyFileSync(join(dist, `${name}.d.ts`), join(dist, `${name}.d.cts`));
    }
  } finally {
    rmSync(outDir, { recursive: true, force: true });
  }
}

const dist = join(sdk, 'dist');
rmSync(dist, { recursive: true, force: true });
mkdirSync(dist);
await bundle(dist, '.js');
await bundle(dist, '.cjs');
declare(dist);
