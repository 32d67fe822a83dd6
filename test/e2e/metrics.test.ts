import { withStream } from '@andon/cli/connect';
import { auditKey } from '@andon/schemas/audit';
import { topics } from '@andon/schemas/topics';
import { outgoing } from '@andon/stream';
import { newProject } from '@andon/test/scenario';
import { startStack } from '@andon/test/stack';
import pg from 'pg';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';

let stack;
beforeAll(async () => {
  stack = await startStack({
    services: ['gateway', 'evaluator', 'control'],
    env: { ANDON_LOG_LEVEL: 'silent' },
  });
});
afterAll(() => stack?.stop());

async function started(name) {
  const service = await stack.start(name);
  onTestFinished(() => stack.halt(service));
  /** The sum of the series that start with this text, as a scrape gives them. */
  return async (series) => {
    const lines = (await (await fetch(`${service.url}/metrics`)).text()).split('\n');
    const samples = lines.filter((line) => line.startsWith(series));
    expect(samples, series).not.toEqual([]);
    return samples.reduce((sum, line) => sum + Number(line.split(' ').at(-1)), 0);
  };
}

test('decision latency counts from ingest, so it includes the wait for a service that was down', async () => {
  const project = newProject(stack);
  await project.policy();
  await project.send();
  const acknowledgedMs = Date.now();
  await expect.poll(() => stack.read(topics.scores)).toHaveLength(1);
  const waitedSeconds = (Date.now() - acknowledgedMs) / 1000;

  const measured = await started('policy');
  await expect.poll(() => measured('andon_decision_latency_seconds_count')).toBe(1);
  expect(await measured('andon_decision_latency_seconds_sum')).toBeGreaterThanOrEqual(waitedSeconds);
  expect(await measured('andon_actions_total{type="block",mode="enforce",decided_by="stream"}')).toBe(1);
});

test('lag rises while a consumer is held up, and falls to 0 afterwards', async () => {
  const measured = await started('projector');
  const lag = () => measured('andon_consumer_lag{consumer="projector-traces",topic="traces"');
  await expect.poll(lag).toBe(0);
  const database = new pg.Client(stack.env.ANDON_DATABASE_URL);
  await database.connect();
  onTestFinished(() => database.end());

  await database.query('begin; lock table projection_offsets in exclusive mode');
  await newProject(stack).send();
  await expect.poll(lag).toBeGreaterThan(0);
  await database.query('commit');
  await expect.poll(lag).toBe(0);
});

test('an email that cannot be sent is counted as pending and retrying', async () => {
  const measured = await started('notifier');
  const retries = () => measured('andon_notifications_total{channel="email",status="retrying"}');
  expect(await retries()).toBe(0);
  await stack.owner.must('POST', '/v1/control/killswitch/enable', { reason: 'Drill' });
  await expect.poll(retries).toBeGreaterThan(0);
  expect(await measured('andon_notifications_pending')).toBe(1);
});

test('an audit entry that does not follow from the last is counted', async () => {
  const measured = await started('projector');
  expect(await measured('andon_audit_chain_breaks_total')).toBe(0);
  const last = (await stack.read(topics.audit)).at(-1);
  const stray = { ...last, seq: last.seq + 1 };
  await withStream('test', stack.env, (stream) =>
    stream
      .publisher('test')
      .publish([outgoing(topics.audit, auditKey(stray.workspace_id, stray.seq), stray)]),
  );
  await expect.poll(() => measured('andon_audit_chain_breaks_total')).toBe(1);
});
