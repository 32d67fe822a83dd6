import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFile, mkdir, mkdtemp, rm, symlink, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { consumeDecisions } from '@andon/consumer';
import { examplesOf } from '@andon/test/doc-examples';
import { startProvider } from '@andon/test/provider';
import { newProject } from '@andon/test/scenario';
import { startStack } from '@andon/test/stack';
import { until } from '@andon/test/until';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';

const root = fileURLToPath(new URL('../..', import.meta.url));
const example = join(root, 'test/examples/retry-worker');
const tsx = ['--import', join(root, 'node_modules/tsx/dist/loader.mjs')];

let stack;
beforeAll(async () => {
  stack = await startStack({ services: ['gateway', 'evaluator', 'policy', 'hitl', 'control', 'projector'] });
});
afterAll(() => stack?.stop());

async function collect(group, options = {}) {
  const seen = [];
  const onDecision = (decision) => void seen.push(decision);
  const consumer = await consumeDecisions({ group, env: stack.env, onDecision, ...options });
  onTestFinished(consumer.stop);
  const reach = (traceId) =>
    until('an action', () => seen.some(({ event, trace_id }) => event === 'action' && trace_id === traceId));
  return { ...consumer, seen, reach, traceIds: () => [...new Set(seen.map(({ trace_id }) => trace_id))] };
}

async function blockingProject(holders = stack) {
  const project = newProject(holders);
  await project.policy();
  return project;
}

test('a new group starts at the end, and after a stop goes on where it stood', async () => {
  const project = await blockingProject();
  await project.firstAction(await project.send());
  const first = await collect('resuming');
  const during = await project.send();
  await first.reach(during);
  await first.stop();
  expect(first.seen).toEqual(await stack.decisions(during));
  expect(first.seen).toMatchObject([
    { event: 'policy_evaluation', outcome: 'fired' },
    { event: 'action', type: 'block', status: 'requested', metadata: { text: 'Blocked.' } },
  ]);

  const meanwhile = await Promise.all(['a', 'b', 'c', 'd'].map((id) => project.send({}, { id })));
  await stack.settle();
  const second = await collect('resuming');
  for (const id of meanwhile) await second.reach(id);
  expect(second.traceIds().sort()).toEqual(meanwhile);
});

test('a handler that throws gets the same event again, and the next only after it', async () => {
  const project = await blockingProject();
  const calls = [];
  await collect('throwing', {
    async onDecision({ event }) {
      if (calls.push(event) <= 2) throw new TypeError('not yet');
    },
  });
  await project.send();
  await expect.poll(() => calls).toEqual([...Array(3).fill('policy_evaluation'), 'action']);
});

test('two copies in a group share the traces, and miss none', async () => {
  const project = await blockingProject();
  const copies = [await collect('sharing'), await collect('sharing')];
  const sent = [];
  await until('both copies to have traces', async () => {
    sent.push(await project.send());
    return copies.every(({ seen }) => seen.length > 0);
  });
  await expect.poll(() => copies.flatMap((copy) => copy.traceIds())).toEqual(expect.arrayContaining(sent));
  await stack.settle();
});

test('from the beginning, and of one workspace', async () => {
  const theirs = await (await blockingProject(await stack.addWorkspace('other'))).send();
  await stack.settle();
  const consumer = await collect('filtering', { from: 'beginning', workspace: 'other' });
  await consumer.reach(theirs);
  expect(consumer.traceIds()).toEqual([theirs]);
});

test('bad options are named, and a start that waits can be given up', async () => {
  await expect(collect('two words')).rejects.toThrow('group takes');
  await expect(collect('group', { env: {} })).rejects.toThrow('ANDON_KAFKA_BROKERS: is not set');
  const env = { ...stack.env, ANDON_TOPIC_PREFIX: 'never-created' };
  await expect(collect('group', { env, signal: AbortSignal.timeout(200) })).rejects.toThrow('timeout');
});

async function startWorker(provider, cwd, variables = {}) {
  const env = {
    ...process.env,
    ...stack.env,
    ANDON_URL: stack.url,
    ANDON_TOKEN: (await stack.member('viewer')).token,
    ANDON_API_KEY: stack.apiKey,
    OPENAI_BASE_URL: provider.openaiUrl,
    OPENAI_API_KEY: 'scripted',
    ...variables,
  };
  const child = spawn(process.execPath, [...tsx, 'worker.ts'], {
    cwd,
    env,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  onTestFinished(() => child.kill('SIGKILL'));
  let printed = '';
  child.stdout.on('data', (text) => {
    printed += text;
  });
  return {
    prints: (text) => until(`"${text}"`, () => printed.includes(text)),
    async stop() {
      child.kill();
      expect(await once(child, 'exit')).toEqual([0, null]);
    },
  };
}

test('the example worker retries until an output passes or the cap escalates, and repeats nothing', async () => {
  const provider = await startProvider('still bad', 'a good answer');
  onTestFinished(provider.stop);
  const project = newProject(stack);
  await project.policy({ action: { type: 'retry', backoff_ms: 1 }, max_retry_depth: 2 });
  const worker = await startWorker(provider, example);

  const messages = [
    { role: 'system', content: 'Be brief.' },
    { role: 'user', content: 'a question' },
  ];
  const mended = await project.send({ model: 'small', input: messages });
  const trace = await until('the last retry to be judged', async () => {
    const { body } = await stack.owner.get(`/v1/traces/${mended}`);
    return body.policy_evaluations?.length === 3 && body;
  });
  const retries = trace.spans.filter(({ type }) => type === 'retry');
  expect(retries.map(({ output }) => output)).toEqual(['still bad', 'a good answer']);
  expect(provider.requests.map(({ body }) => body)).toEqual(Array(2).fill({ model: 'small', messages }));

  provider.script('always bad');
  const hopeless = await project.send({ model: 'small' });
  const review = await until('a review', async () => (await project.pending())[0]);
  expect(review).toMatchObject({
    trace_id: hopeless,
    metadata: { escalation_reason: 'retry_threshold_exceeded', retry_count: 2 },
  });
  await worker.stop();

  const again = await startWorker(provider, example, { WORKER_GROUP: 'from-the-start' });
  for (const { type, id } of await project.actionsOf(hopeless))
    if (type === 'retry') await again.prints(`Already done: ${id}`);
  expect(provider.requests).toHaveLength(2);
});

// It needs dist/, which a run from source does not build.
test.skipIf(process.env.ANDON_TEST_FROM_SOURCE)(
  'the example compiles and runs against the built package',
  async () => {
    const app = await mkdtemp(join(tmpdir(), 'andon-consumer-'));
    onTestFinished(() => rm(app, { recursive: true }));
    await mkdir(join(app, 'node_modules'));
    await symlink(root, join(app, 'node_modules/andon'));
    await symlink(join(root, 'node_modules/@types'), join(app, 'node_modules/@types'));
    await writeFile(join(app, 'package.json'), '{"type": "module"}');
    await copyFile(join(example, 'worker.ts'), join(app, 'worker.ts'));
    await writeFile(join(app, 'manual.ts'), examplesOf('docs/events.md', 'ts')[0].code);
    const options =
      '--strict --noEmit --skipLibCheck --module nodenext --types node worker.ts manual.ts'.split(' ');
    await promisify(execFile)(join(root, 'node_modules/.bin/tsc'), options, { cwd: app });

    const provider = await startProvider('a good answer');
    onTestFinished(provider.stop);
    const project = newProject(stack);
    await project.policy({ action: { type: 'retry', backoff_ms: 1 } });
    const worker = await startWorker(provider, app);
    await worker.prints(`Retry 1 of trace ${await project.send()}: answered`);
    await worker.stop();
  },
);
