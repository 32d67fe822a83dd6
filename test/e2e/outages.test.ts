import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startStack as startServers } from '@andon/infra';
import { topics } from '@andon/schemas/topics';
import { newProject } from '@andon/test/scenario';
import { startStack } from '@andon/test/stack';
import { until } from '@andon/test/until';
import { afterAll, beforeAll, expect, test } from 'vitest';

// These tests take servers away, so they have their own.
const dataDir = await mkdtemp(join(tmpdir(), 'andon-outages-'));
let servers;
let stack;
let project;
beforeAll(async () => {
  servers = await startServers({ dataDir });
  stack = await startStack({ infrastructure: servers, env: { ANDON_LOG_LEVEL: 'silent' } });
  project = newProject(stack);
  await project.policy();
}, 240_000);
afterAll(async () => {
  await stack?.stop();
  await servers?.stop();
  await rm(dataDir, { recursive: true, force: true });
});

const actionsOn = async (traceId) =>
  (await stack.decisions(traceId)).filter(({ event }) => event === 'action');

test('without Postgres, traces are decided and the kill-switch works; reads say 503 and then catch up', async () => {
  await servers.postgres.kill();
  const traceId = await project.send();
  await expect.poll(() => actionsOn(traceId)).toHaveLength(1);
  expect(await stack.owner.must('POST', '/v1/control/killswitch/enable', { reason: 'drill' })).toMatchObject({
    active: true,
  });
  await stack.owner.must('POST', '/v1/control/killswitch/disable', { reason: 'over' });
  const read = await stack.owner.get(`/v1/traces/${traceId}`);
  expect([read.status, read.headers.has('retry-after')]).toEqual([503, true]);

  await servers.postgres.start();
  expect((await project.judged(traceId)).actions).toHaveLength(1);
  expect(await stack.read(topics.deadLetters)).toEqual([]);
});

test('a service that starts without the registry waits for it', async () => {
  await stack.halt('evaluator');
  await servers.registry.stop();
  const traceId = await project.send();
  const evaluator = await stack.launch('evaluator');
  await expect.poll(() => evaluator.problems().join()).toMatch(/registry/i);

  await servers.registry.start();
  expect((await project.judged(traceId)).actions).toHaveLength(1);
  expect(await stack.read(topics.deadLetters)).toEqual([]);
});

test('without Kafka, ingest answers 503 and the gateway is not ready; what was acknowledged survives', async () => {
  const before = await project.send();
  await servers.kafka[0].kill();
  const refused = await stack.sender.post('/v1/ingest', { name: 'refused', spans: [] });
  expect([refused.status, refused.headers.has('retry-after')]).toEqual([503, true]);
  await expect.poll(async () => (await stack.as().get('/readyz')).status).toBe(503);

  await servers.kafka[0].start();
  const after = await until('ingest to work again', () => project.send().catch(() => undefined));
  for (const traceId of [before, after]) {
    await project.judged(traceId);
    expect(await actionsOn(traceId)).toHaveLength(1);
  }
});
