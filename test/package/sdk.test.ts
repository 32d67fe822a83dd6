import { readdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { examplesOf } from '@andon/test/doc-examples';
import { beforeAll, expect, inject, test } from 'vitest';
import { checkout, install, lend, run, scratchFolder, textOf, typeErrors } from './projects.js';

const projects = { module: await scratchFolder(), commonjs: await scratchFolder() };
const installed = join(projects.module, 'node_modules/@andon/sdk');

beforeAll(async () => {
  const tarball = inject('sdkTarball');
  for (const [type, folder] of Object.entries(projects)) {
    await install(folder, tarball, type);
    await lend(folder, '@types/node');
  }
});

// TypeScript makes `import` or `require` of it, as the project's type says.
const program = `
  import { type Andon, AndonError } from '@andon/sdk';
  import { createAgent } from '@andon/sdk/agent';
  import { createTestAndon, fakeModel } from '@andon/sdk/testing';

  const andon: Andon = createTestAndon({
    policies: [{ name: 'Polite', trigger: 'eval_score.toxicity > 0.7', action: { type: 'block', text: 'No.' } }],
  });
  // @ts-expect-error
  const mistake = () => andon.guard({ input: '', onEscalate: 'later' }, () => '');

  Promise.all([
    andon.guard({ input: 'Hi' }, () => 'You are a stupid idiot.'),
    andon.collect('none').catch((error) => error),
    createAgent({ name: 'greeter' }, { model: fakeModel('Hello.') }).run('Hi'),
  ]).then(([{ text }, error, turn]) => console.log(text, error instanceof AndonError, turn.status));`;

test.each(Object.entries(projects))(
  'a %s project with no provider library compiles against it and runs',
  async (type, folder) => {
    await writeFile(join(folder, 'main.ts'), program);
    expect(await typeErrors(folder, '--noEmit', 'false', 'main.ts')).toBe('');
    expect((await textOf(folder, 'main.js')).includes('require(')).toBe(type === 'commonjs');
    // Early releases of Node 20 cannot require an ES module.
    const strict = process.features.require_module ? ['--no-experimental-require-module'] : [];
    expect(await run(folder, process.execPath, ...strict, 'main.js')).toBe('No. true completed\n');
  },
);

test('it holds the licence and no server code, and names no other workspace', async () => {
  expect((await readdir(installed)).sort()).toEqual(['LICENSE', 'README.md', 'dist', 'package.json']);
  expect(await textOf(installed, 'LICENSE')).toBe(await textOf(checkout, 'LICENSE'));
  for (const file of await readdir(join(installed, 'dist'))) {
    const text = await textOf(installed, 'dist', file);
    expect(text.match(/(?:from |require\(|import\()["']@andon\/.*/g), file).toBeNull();
    expect(
      text.match(/^\/\/ .*(?:services\/|stream\/src|database\/src|kafkajs|\/pg\/|fastify).*/gm),
      file,
    ).toBeNull();
  }
});

test('its types accept the manual’s examples', async () => {
  const folder = projects.module;
  const { peerDependencies } = JSON.parse(await textOf(installed, 'package.json'));
  await lend(folder, ...Object.keys(peerDependencies), '@ai-sdk/openai');
  const examples = examplesOf('docs/sdk.md', 'ts').map(({ code, line }) => [`line-${line}.ts`, code]);
  for (const [name, code] of examples) await writeFile(join(folder, name), code);
  expect(await typeErrors(folder, '--skipLibCheck', ...examples.map(([name]) => name))).toBe('');
});
