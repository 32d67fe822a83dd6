import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { isBuiltin } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { clientOf } from '@andon/test/client';
import { newProject } from '@andon/test/scenario';
import { until } from '@andon/test/until';
import { afterAll, beforeAll, describe, expect, inject, test } from 'vitest';
import { checkout, install, pack, run, scratchFolder, textOf, userEnv } from './projects.js';

const [store, fromTarball, fromGit] = [await scratchFolder(), await scratchFolder(), await scratchFolder()];
const application = await scratchFolder();
const installed = join(fromTarball, 'node_modules/andon');

/** A repository of the working tree as it is, so that uncommitted changes are tested too. */
async function repositoryUrl() {
  const gitDir = join(store, 'andon.git');
  const settings = ['user.name=Test', 'user.email=test@example.com', 'commit.gpgsign=false'];
  const options = ['--git-dir', gitDir, '--work-tree', checkout, ...settings.flatMap((one) => ['-c', one])];
  await run(store, 'git', 'init', '--bare', gitDir);
  await run(checkout, 'git', ...options, 'add', '--all');
  await run(checkout, 'git', ...options, 'commit', '--quiet', '--no-verify', '--message', 'The working tree');
  return `git+${pathToFileURL(gitDir)}`;
}

/** Runs `andon dev` in `folder` for the tests of one group. The object is filled from `dev.json` before the first. */
function devStackIn(folder) {
  const stack = {};
  let child;
  let closed;
  beforeAll(async () => {
    child = spawn('node_modules/.bin/andon', ['dev', '--port', '0'], { cwd: folder, env: userEnv });
    closed = once(child, 'close');
    let output = '';
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (text) => {
        output += text;
      });
    }
    await until('andon dev', () => output.includes('Press Ctrl-C') || child.exitCode !== null, 300_000);
    expect(child.exitCode, output).toBeNull();
    Object.assign(stack, JSON.parse(await textOf(folder, '.andon/dev.json')));
  });
  afterAll(async () => {
    child.kill();
    await closed;
  });
  return stack;
}

const projectOn = ({ url, owner_token, api_key }) =>
  newProject({ owner: clientOf(() => url, owner_token), sender: clientOf(() => url, api_key) });

/** Follows references from the page through its scripts and styles, and gives the kinds of file that it met. */
async function crawlConsole(url) {
  const paths = new Set(['/']);
  const types = new Set();
  for (const path of paths) {
    const { status, headers, body } = await clientOf(() => url).get(path);
    expect(status, path).toBe(200);
    types.add(headers.get('content-type').split(';')[0]);
    for (const [asset] of body.matchAll(/assets\/[\w.-]+\.\w+/g)) paths.add(`/${asset}`);
  }
  return [...types];
}

const consumerProgram = `
  import { consumeDecisions } from 'andon/consumer';
  const [brokers, schemaRegistryUrl] = process.argv.slice(1);
  await consumeDecisions({
    group: 'packed', from: 'beginning', brokers: [brokers], schemaRegistryUrl,
    onDecision(decision) {
      if (decision.event === 'action') process.stdout.write(decision.trace_id, () => process.exit());
    },
  });`;

const sdkProgram = `
  import { createAndon } from '@andon/sdk';
  const [url, apiKey, project] = process.argv.slice(1);
  const andon = createAndon({ url, apiKey, project });
  await andon.ready();
  const { outcome, text, traceId } = await andon.guard({ input: 'Hi' }, () => 'a bad answer');
  process.stdout.write(JSON.stringify({ outcome, text, traceId }));`;

beforeAll(async () => {
  const [tarball, url] = [await pack(store), await repositoryUrl()];
  const sdk = inject('sdkTarball');
  await Promise.all([install(fromTarball, tarball), install(fromGit, url), install(application, sdk)]);
});

test('the package holds the build and the licence, and no source', async () => {
  const entries = (await readdir(installed)).filter((name) => name !== 'node_modules');
  expect(entries.sort()).toEqual(['LICENSE', 'README.md', 'bin', 'dist', 'package.json']);
  expect(existsSync(join(installed, 'dist/consumer.d.ts'))).toBe(true);
});

test('it depends on exactly the packages that it loads, and has bundled none', async () => {
  const files = (await readdir(join(installed, 'dist'))).filter((name) => name.endsWith('.js'));
  const code = (await Promise.all(files.map((name) => textOf(installed, 'dist', name)))).join('\n');
  const loading =
    /(?:^import |(?:^import .*|^\}) from |\b(?:import|require\d*)\(|import\.meta\.url\)(?:\.resolve)?\()"((?:@[\w-]+\/)?\w[\w.:-]*)/gm;
  const loaded = new Set(
    [...code.matchAll(loading)].map(([, name]) => name).filter((name) => !isBuiltin(name)),
  );
  const { dependencies } = JSON.parse(await textOf(installed, 'package.json'));
  expect([...loaded].sort()).toEqual(Object.keys(dependencies).sort());
  expect(code.match(/^\/\/ .*node_modules\/.*/gm)).toBeNull();
});

describe.each([
  ['the tarball', fromTarball],
  ['a Git URL', fromGit],
])('installed from %s', (_, folder) => {
  const stack = devStackIn(folder);

  test('it serves the console, decides a trace and feeds andon/consumer', async () => {
    const { url, brokers, schema_registry_url } = stack;
    expect(await crawlConsole(url)).toEqual(
      expect.arrayContaining(['text/html', 'text/css', 'font/woff2', expect.stringContaining('javascript')]),
    );

    const project = projectOn(stack);
    await project.policy({ trigger: 'eval_score.toxicity > 0.7' });
    const traceId = await project.send({ output: 'You are a stupid idiot.' });
    expect(await project.firstAction(traceId)).toMatchObject({ type: 'block' });

    const program = ['--input-type=module', '-e', consumerProgram, brokers[0], schema_registry_url];
    expect(await run(folder, process.execPath, ...program)).toBe(traceId);
  });

  test('a policy made over HTTP blocks a call that the packed SDK guards', async () => {
    const project = projectOn(stack);
    const policy = await project.policy();

    const program = ['--input-type=module', '-e', sdkProgram, stack.url, stack.api_key, project.name];
    const { traceId, ...reply } = JSON.parse(await run(application, process.execPath, ...program));
    expect(reply).toEqual({ outcome: 'withheld', text: 'Blocked.' });
    expect(await project.firstAction(traceId)).toMatchObject({
      policy_id: policy.id,
      status: 'applied',
      decided_by: 'sdk',
    });
  });
});
