import { fork, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { approve } from '@andon/sdk/agent';
import { examplesOf, runExample } from '@andon/test/doc-examples';
import { startProvider } from '@andon/test/provider';
import { startStack } from '@andon/test/stack';
import { until } from '@andon/test/until';
import { build } from 'esbuild';
import { afterAll, describe, expect, onTestFinished, test } from 'vitest';

const folder = mkdtempSync(join(tmpdir(), 'andon-agent-'));
const program = join(folder, 'worker.mjs');
// Bundled once, since ten processes would each compile the SDK.
await build({
  entryPoints: [fileURLToPath(new URL('worker.ts', import.meta.url))],
  outfile: program,
  bundle: true,
  platform: 'node',
  format: 'esm',
  banner: {
    js: "import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);",
  },
});
const stack = await startStack();
afterAll(async () => {
  await stack.stop();
  rmSync(folder, { recursive: true });
});

const connection = { url: stack.url, apiKey: stack.apiKey };
const approveInQueue = (id) => stack.owner.must('POST', `/v1/control/actions/${id}/approve`, {});

/** Processes of one agent, which write what they do to one ledger. */
function fleet(settings) {
  const ledger = join(folder, crypto.randomUUID());
  writeFileSync(ledger, '');
  async function start(more = {}) {
    const child = fork(program, [JSON.stringify({ ledger, ...settings, ...more })], { execArgv: [] });
    const exited = once(child, 'exit');
    const kill = () => child.kill('SIGKILL') && exited;
    onTestFinished(kill);
    await once(child, 'message');
    return { kill, perform: async (job) => child.send(job) && (await once(child, 'message'))[0] };
  }
  async function hibernateAndDie() {
    const worker = await start();
    const { snapshot } = await worker.perform({});
    expect(await worker.kill()).toEqual([null, 'SIGKILL']);
    return { snapshot, id: snapshot.metadata.pending_review.interrupt_id };
  }
  const lines = () => readFileSync(ledger, 'utf8').split('\n').filter(Boolean);
  return {
    start,
    hibernateAndDie,
    lines,
    refunds: () => lines().filter((line) => line.startsWith('refund')),
  };
}

test.each([
  ['with no server', {}],
  ['connected', { connection }],
])('%s, a process killed after the interrupt loses and repeats nothing', async (_, settings) => {
  const { start, hibernateAndDie, lines } = fleet(settings);
  const { snapshot, id } = await hibernateAndDie();
  expect(lines()).toEqual(['model', 'lookup', 'model']);
  if (settings.connection) await approveInQueue(id);
  const turn = await (await start()).perform({
    snapshot,
    approval: settings.connection ? undefined : approve(id),
  });
  expect(turn).toMatchObject({ status: 'completed', text: '{"refunded":250}' });
  expect(lines()).toEqual(['model', 'lookup', 'model', expect.stringMatching(/^refund \w{40}$/), 'model']);
});

test('ten processes that resume one snapshot at once refund once', async () => {
  const { start, hibernateAndDie, refunds } = fleet({ connection });
  const { snapshot, id } = await hibernateAndDie();
  await approveInQueue(id);
  const workers = await Promise.all(Array.from({ length: 10 }, () => start()));
  const turns = await Promise.all(workers.map(({ perform }) => perform({ snapshot })));
  const answered = turns.filter(({ status }) => status !== 'already_claimed');
  expect(new Set(answered.map(({ text, message }) => text ?? message))).toEqual(
    new Set(['{"refunded":250}']),
  );
  expect(refunds()).toHaveLength(1);
});

test('a crash between claim and result is an unknown outcome, and is not run again', async () => {
  const { start, hibernateAndDie, refunds } = fleet({ connection });
  const { snapshot, id } = await hibernateAndDie();
  await approveInQueue(id);
  const [doomed, early, late] = await Promise.all([
    start({ hang: true }),
    start(),
    start({ clockAheadMs: 121_000 }),
  ]);
  void doomed.perform({ snapshot });
  const line = await until('the refund to start', () => refunds()[0]);
  await doomed.kill();

  expect((await early.perform({ snapshot })).status).toBe('already_claimed');
  const details = { interruptId: id, operation: 'refund_order', idempotencyKey: line.split(' ')[1] };
  expect(await late.perform({ snapshot })).toMatchObject({ status: 'unknown_outcome', details });
  expect(refunds()).toEqual([line]);
});

describe('npm run example:refund', () => {
  function startExample() {
    const env = { ...process.env, ANDON_URL: '', ANDON_DATA_DIR: folder };
    const child = spawn('npm', ['run', '-s', '--ignore-scripts', 'example:refund'], { env, detached: true });
    onTestFinished(() => void (child.exitCode === null && process.kill(-child.pid)));
    const example = { output: '', closed: once(child, 'close') };
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (text) => {
        example.output += text;
      });
    }
    return example;
  }

  test('says so when no stack is running', async () => {
    const example = startExample();
    expect(await example.closed).toEqual([1, null]);
    expect(example.output).toContain(`No stack is running in ${folder}`);
  });

  test('prints the review, and finishes once an owner approves', async () => {
    writeFileSync(join(folder, 'dev.json'), JSON.stringify({ url: stack.url, api_key: stack.apiKey }));
    const example = startExample();
    const [, id] = await until('the review', () => /Review: (act_\w+)\n/.exec(example.output), 100_000);
    expect(example.output).not.toContain('Payments');
    await approveInQueue(id);
    expect(await example.closed).toEqual([0, null]);
    expect(example.output).toMatch(
      /Payments: refunding 250 .*\nAgent: I have refunded 250 for order A-1001\./,
    );
  });
});

describe('docs/agents.md', () => {
  async function approveNext(project) {
    const pending = () => stack.owner.must('GET', `/v1/control/actions/pending?project=${project}`);
    await approveInQueue((await until('a review', async () => (await pending()).items[0], 100_000)).id);
  }

  test.each(examplesOf('docs/agents.md', 'ts').map((example) => [example.heading, example]))(
    '%s',
    async (_, example) => {
      const provider = await startProvider('Hello.');
      onTestFinished(() => provider.stop());
      const env = {
        ANDON_URL: stack.url,
        ANDON_API_KEY: stack.apiKey,
        OPENAI_BASE_URL: provider.openaiUrl,
        OPENAI_API_KEY: 'test',
      };
      const [printed] = await Promise.all([
        runExample(example, env),
        example.code.includes('waitForReview') && approveNext('shop'),
      ]);
      expect(printed).toBe(example.prints);
    },
  );
});
