import { execFile } from 'node:child_process';
import { copyFile, mkdir, mkdtemp, readdir, readFile, rm, symlink, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { examplesOf } from '@andon/test/doc-examples';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { buildPackage } from '../scripts/build.js';

const checkout = fileURLToPath(new URL('../../..', import.meta.url));
let app;
let installed;
let manifest;

const run = (program, args, cwd = app) =>
  promisify(execFile)(program, args, { cwd }).then(
    ({ stdout }) => stdout,
    (error) => Promise.reject(new Error(error.stdout + error.stderr)),
  );

async function link(names) {
  for (const name of names) {
    await mkdir(dirname(join(app, 'node_modules', name)), { recursive: true });
    await symlink(join(checkout, 'node_modules', name), join(app, 'node_modules', name));
  }
}

// An application outside the checkout, with the unpacked tarball and only the dependencies that it declares.
beforeAll(async () => {
  app = await mkdtemp(join(tmpdir(), 'andon-sdk-'));
  const built = join(app, 'built');
  manifest = await buildPackage(built);
  await writeFile(join(built, 'package.json'), JSON.stringify(manifest));
  await copyFile(join(checkout, 'libs/sdk/README.md'), join(built, 'README.md'));
  const tarball = (await run('npm', ['pack', '--silent', '--offline'], built)).trim();
  installed = join(app, 'node_modules/@andon/sdk');
  await mkdir(installed, { recursive: true });
  await run('tar', ['xzf', join(built, tarball), '--strip-components=1'], installed);
  await link(Object.keys(manifest.dependencies));
}, 300_000);

afterAll(() => rm(app, { recursive: true, force: true }));

test.each([
  ['module', (name) => `await import('${name}')`],
  ['commonjs', (name) => `require('${name}')`],
])('works as %s, with no provider library installed', async (type, load) => {
  const code = `
    const { AndonError } = ${load('@andon/sdk')};
    const { createTestAndon } = ${load('@andon/sdk/testing')};
    const { createAgent } = ${load('@andon/sdk/agent')};
    const policies = [{ name: 'Polite', trigger: 'eval_score.toxicity > 0.7', action: { type: 'block', text: 'No.' } }];
    const andon = createTestAndon({ policies });
    Promise.all([andon.guard({ input: 'Hi' }, () => 'You are a stupid idiot.'), andon.collect('none').catch((e) => e)])
      .then(([{ text }, error]) => console.log(text, error instanceof AndonError, typeof createAgent));`;
  // Early releases of Node 20 cannot require an ES module.
  const strict = process.features.require_module ? ['--no-experimental-require-module'] : [];
  expect(await run(process.execPath, [...strict, `--input-type=${type}`, '-e', code])).toBe(
    'No. true function\n',
  );
});

test('holds no server code, and names no other workspace', async () => {
  expect((await readdir(installed)).sort()).toEqual(['README.md', 'dist', 'package.json']);
  for (const file of await readdir(join(installed, 'dist'))) {
    const text = await readFile(join(installed, 'dist', file), 'utf8');
    expect(text.match(/(?:from |require\(|import\()["']@andon\/.*/g), file).toBeNull();
    expect(
      text.match(/^\/\/ .*(?:services\/|stream\/src|database\/src|kafkajs|\/pg\/|fastify).*/gm),
      file,
    ).toBeNull();
  }
});

test('its types accept the manual’s examples, and refuse a mistake', async () => {
  await link([...Object.keys(manifest.peerDependencies), '@ai-sdk/openai', '@types/node']);
  const sources = Object.fromEntries(
    examplesOf('docs/sdk.md', 'ts').map(({ code, line }) => [`line-${line}.mts`, code]),
  );
  sources['required.cts'] = `
    import type { Andon } from '@andon/sdk';
    import { createTestAndon } from '@andon/sdk/testing';
    import type { AgentOptions } from '@andon/sdk/agent';
    const andon: Andon = createTestAndon();
    const options: Partial<AgentOptions> = { andon };
    // @ts-expect-error
    andon.guard({ input: '', onEscalate: 'later' }, () => '');`;
  for (const [name, code] of Object.entries(sources)) await writeFile(join(app, name), code);
  const options = ['--noEmit', '--strict', '--skipLibCheck', '--module', 'nodenext', '--types', 'node'];
  const tsc = join(checkout, 'node_modules/typescript/bin/tsc');
  expect(await run(process.execPath, [tsc, ...options, ...Object.keys(sources)])).toBe('');
  // The provider libraries' declarations are skipped above, and ours with them.
  const own = ['index', 'agent', 'testing'].map((name) => join(installed, `dist/${name}.d.ts`));
  expect(
    await run(process.execPath, [tsc, ...options.filter((flag) => flag !== '--skipLibCheck'), ...own]),
  ).toBe('');
});
