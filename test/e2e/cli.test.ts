import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { runCli, startCli } from '@andon/test/cli';
import { newProject } from '@andon/test/scenario';
import { startStack } from '@andon/test/stack';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';

let stack;
let folder;
let byUrl;
beforeAll(async () => {
  [stack, folder] = await Promise.all([startStack(), mkdtemp(join(tmpdir(), 'andon-cli-'))]);
  byUrl = { ANDON_URL: stack.url, ANDON_TOKEN: stack.ownerToken };
});
afterAll(() => Promise.all([stack?.stop(), rm(folder, { recursive: true })]));

const andon = (...args) => runCli(args, { env: byUrl });

test('demo fires every action through the pipeline, and approvals works its queue', async () => {
  const demo = await andon('demo');
  expect(demo).toMatchObject({ code: 0, stderr: '' });
  for (const action of ['block', 'escalate', 'retry', 'fallback'])
    expect(demo.stdout).toMatch(new RegExp(` ${action} +(enforce|shadow) +\\d`));
  await stack.settle();
  const queue = JSON.parse((await andon('approvals', 'list', '--json')).stdout);
  expect(queue.map((row) => row.escalation_reason)).toContain('retry_threshold_exceeded');
  expect((await andon('approvals', 'reject', queue[0].id, '--reason', 'No')).stdout).toContain('is rejected');
  expect(await andon('approvals', 'approve', queue[0].id)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('already rejected'),
  });
});

test.each(['Kafka', 'the gateway'])('tail follows decisions through %s', async (source) => {
  const project = newProject(stack);
  await project.policy();
  const tail = startCli(['tail', '--json'], { env: source === 'Kafka' ? stack.env : byUrl });
  onTestFinished(() => tail.child.kill());
  await expect.poll(() => tail.output.stderr).toContain('Following');
  const trace_id = await project.send();
  await expect
    .poll(() => tail.output.stdout.split('\n').slice(0, -1).map(JSON.parse))
    .toMatchObject([
      { event: 'policy_evaluation', trace_id, matched: true, decided_by: 'stream' },
      { event: 'action', trace_id, type: 'block', status: 'requested' },
    ]);
});

test('killswitch engages and releases', async () => {
  expect((await andon('killswitch', 'engage', '--reason', 'Drill', '--project', 'p')).stdout).toMatch(
    /Engaged for project p .*Drill/,
  );
  expect(JSON.parse((await andon('killswitch', 'status', '--json')).stdout).active).toBe(true);
  expect((await andon('killswitch', 'release')).stdout).toContain('released');
});

test('audit export writes the bytes that the gateway sends', async () => {
  const out = join(folder, 'audit.csv');
  expect((await andon('audit', 'export', '--format', 'csv', '--out', out)).code).toBe(0);
  expect(await readFile(out, 'utf8')).toBe(await stack.owner.must('GET', '/v1/audit/export?format=csv'));
});

test('init is safe to repeat, and shows credentials only for a new workspace', async () => {
  const init = async (...args) =>
    JSON.parse((await runCli(['init', '--json', ...args], { env: stack.env })).stdout);
  expect(await init()).toEqual({ workspace: 'default', created: false });
  const { owner_token } = await init('--workspace', 'second');
  expect((await stack.as(owner_token).must('GET', '/v1/policies')).items).toEqual([]);
});

test('serve answers its probes and drains on SIGTERM', async () => {
  const served = startCli(['serve', 'hitl'], { env: { ...stack.env, ANDON_LOG_LEVEL: 'info' } });
  onTestFinished(() => served.child.kill('SIGKILL'));
  await expect.poll(() => served.output.stderr).toContain('Started');
  const [url] = /http:\/\/[\d.:]+/.exec(
    served.output.stderr.split('\n').find((line) => line.includes('Started')),
  );
  await expect.poll(async () => (await fetch(`${url}/readyz`)).status).toBe(200);
  expect(await (await fetch(`${url}/metrics`)).text()).toContain('andon_reviews_pending');
  served.child.kill('SIGTERM');
  expect((await served.finished).code).toBe(0);
});

test.each([
  [['killswitch', 'status', '--data-dir', 'nowhere'], 'No stack is running'],
  [['serve', 'policy'], 'ANDON_KAFKA_BROKERS: is not set'],
])('%j fails with one line', async (args, cause) => {
  const { code, stderr } = await runCli(args, { cwd: folder });
  expect(code).toBe(1);
  expect(stderr.trim().split('\n')).toEqual([expect.stringContaining(cause)]);
});
