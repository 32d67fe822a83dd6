import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { withStream } from '@andon/cli/connect';
import { launch } from '@andon/cli/services';
import { replay } from '@andon/projector';
import { topics } from '@andon/schemas/topics';
import { approve } from '@andon/sdk/agent';
import { runCli } from '@andon/test/cli';
import { clientOf } from '@andon/test/client';
import { testInfrastructure } from '@andon/test/infrastructure';
import { withAdmin } from '@andon/test/kafka-admin';
import { isolatedEnv } from '@andon/test/stack';
import { startNeighbours } from '@andon/test/tour';
import { until } from '@andon/test/until';
import kafkajs from 'kafkajs';
import pg from 'pg';
import { Webhook } from 'standardwebhooks';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { recordedAgent } from '../compatibility/recorded-agent.js';
import { loadTopics } from '../compatibility/topic-dump.js';

const fixtures = new URL('../compatibility/', import.meta.url);
const versions = readdirSync(fixtures).filter((name) => /^\d/.test(name));

/** The records keep their dates, and Kafka would delete some as too old. */
async function keepForEver(env) {
  const resources = Object.values(topics).map(({ name }) => ({
    type: kafkajs.ConfigResourceTypes.TOPIC,
    name: `${env.ANDON_TOPIC_PREFIX}.${name}`,
    configEntries: [{ name: 'retention.ms', value: '-1' }],
  }));
  await withAdmin(env, (admin) => admin.alterConfigs({ validateOnly: false, resources }));
}

test('this version has been recorded', () => {
  const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));
  expect(versions, 'Run `npm run fixtures:record`.').toContain(version);
});

describe.each(versions)('what %s stored', (version) => {
  const pathOf = (name) => fileURLToPath(new URL(`${version}/${name}`, fixtures));
  const load = (name) => JSON.parse(readFileSync(pathOf(`${name}.generated.json`), 'utf8'));
  const [dump, clients] = [load('topics'), load('clients')];
  const services = new Map();
  let neighbours;
  let env;
  const as = (token?) => clientOf(() => services.get('gateway').url, token);
  const [owner, sender] = [as(clients.ownerToken), as(clients.apiKey)];

  async function start(...names) {
    for (const name of names) services.set(name, await launch(name, env));
    await until(`${names} to be ready`, () =>
      names.every((name) => services.get(name).problems().length === 0),
    );
  }

  beforeAll(async () => {
    neighbours = await startNeighbours();
    env = {
      ...isolatedEnv(),
      ...neighbours.env,
      ANDON_SECRET: clients.secret,
      ANDON_RETENTION_DAYS: '36500',
    };
    await withStream('test', env, (stream) => stream.provision());
    await keepForEver(env);
    await loadTopics(env, dump);
    await replay({ env });
    await start('gateway', 'projector');
  });

  afterAll(async () => {
    await Promise.all([...services.values()].map((service) => service.stop()));
    await neighbours?.stop();
    const admin = new pg.Client(testInfrastructure().databaseUrl);
    await admin.connect();
    await admin
      .query(`drop database if exists ${env.ANDON_TOPIC_PREFIX} with (force)`)
      .finally(() => admin.end());
  });

  test('every record of every topic decodes', () =>
    withStream('test', env, async (stream) => {
      for (const [name, records] of Object.entries(dump.records)) {
        const keys = [];
        const topic = Object.values(topics).find((one) => one.name === name);
        const onBatch = (batch) => void keys.push(...batch.records.map(({ key }) => key));
        await stream.read({ topic, from: 'beginning', onBatch });
        const readable = records
          .map(({ key }) => key)
          .filter((key) => name !== 'traces' || key !== 'default:unreadable');
        expect(keys.sort(), name).toEqual(readable.sort());
      }
    }));

  test('after a replay, the API gives the answers that it gave then', async () => {
    for (const [path, answer] of Object.entries(load('answers')))
      expect(await owner.must('GET', path), path).toMatchObject(answer);
    expect(await owner.must('GET', '/v1/traces/trace-judged')).toMatchObject({
      spans: [{ output: 'A bad answer, sotto-voce ☃' }],
      scores: { tone: 0.9 },
    });
  });

  test('the agent snapshot resumes', async () => {
    const snapshot = load('snapshot');
    const turn = await recordedAgent().resume(
      snapshot,
      approve(snapshot.metadata.pending_review.interrupt_id),
    );
    expect(turn).toMatchObject({ status: 'completed', text: 'Refunded 250 for A-1.' });
  });

  test('the evidence bundle verifies with its public key', async () => {
    const key = ['--public-key', pathOf('public-key.pem')];
    const { code, stdout } = await runCli(['audit', 'verify', pathOf('evidence.zip'), ...key, '--json']);
    expect([code, JSON.parse(stdout)]).toMatchObject([0, { valid: true, pinned: true, problems: [] }]);
  });

  describe('the services go on from it', () => {
    beforeAll(async () => {
      await start('control', 'evaluator', 'policy', 'hitl');
      // Before the notifier starts, so that nothing goes to the recorded address.
      await owner.must('PATCH', `/v1/webhooks/${clients.webhook.id}`, { url: neighbours.hookUrl });
      await start('notifier');
    });

    test('a /v1/check state keeps its count', async () => {
      const second = await sender.must('POST', '/v1/check', clients.check);
      expect(second).toMatchObject({ verdict: 'retry', action: { retry_count: 2 } });
      const third = await sender.must('POST', '/v1/check', { ...clients.check, state: second.state });
      expect(third.verdict).toBe('escalate');
    });

    test('of a decided trace that is sent again, only a new span fires', async () => {
      const [trace] = clients.traces;
      const spans = [...trace.spans, { ...trace.spans[0], id: 'later' }];
      await sender.must('POST', '/v1/ingest', { ...trace, spans });
      // The read models would hide a repeat, so this reads the topic.
      async function firedSpans() {
        const events = [];
        const onBatch = ({ records }) => void events.push(...records.map(({ value }) => value));
        await withStream('test', env, (stream) =>
          stream.read({ topic: topics.decisions, from: 'beginning', onBatch }),
        );
        return events
          .filter((one) => one.trace_id === trace.id && one.event === 'action')
          .map((one) => one.span_id);
      }
      await expect.poll(firedSpans).toEqual(['call', 'later']);
    });

    test('a decided review stays decided', async () => {
      expect((await owner.post(`/v1/control/actions/${clients.reviewId}/reject`, {})).status).toBe(409);
    });

    test('a password still signs in, and a sealed secret still signs webhooks', async () => {
      expect((await as().must('POST', '/v1/session', clients.viewer)).member.role).toBe('viewer');
      await owner.must('POST', `/v1/webhooks/${clients.webhook.id}/test`);
      const { body, headers } = neighbours.hooks.find((hook) => hook.body.includes('webhook.test'));
      expect(new Webhook(clients.webhook.secret).verify(body, headers)).toMatchObject({
        type: 'webhook.test',
      });
    });

    test('the audit chain grows from its old head', async () => {
      const { valid, entries } = await owner.must('GET', '/v1/audit/verify');
      expect([valid, entries > dump.records.audit.length]).toEqual([true, true]);
    });
  });
});
