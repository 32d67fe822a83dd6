import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { request } from 'node:http';
import { connect } from 'node:net';
import { json } from 'node:stream/consumers';
import { launch, serviceNames } from '@andon/cli/services';
import { topics } from '@andon/schemas/topics';
import { clientOf } from '@andon/test/client';
import { testInfrastructure } from '@andon/test/infrastructure';
import { withAdmin } from '@andon/test/kafka-admin';
import { namesIn, tableOf } from '@andon/test/manual';
import { spawnService } from '@andon/test/processes';
import { newProject } from '@andon/test/scenario';
import { isolatedEnv, startStack } from '@andon/test/stack';
import { confidential, poison, startNeighbours, tour } from '@andon/test/tour';
import { until } from '@andon/test/until';
import pg from 'pg';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';

const fromRoot = (path) => new URL(`../../${path}`, import.meta.url);
const read = (path) => readFileSync(fromRoot(path), 'utf8');
const unique = (names) => [...new Set(names)].sort();
const documented = (heading, page = 'docs/operations.md') =>
  unique(tableOf(page, heading).flatMap(([first]) => namesIn(first)));
const probe = ({ url }, path) => clientOf(() => url).get(path);
const rules = parse(read('infra/prometheus/alerts.yml')).groups.flatMap((group) => group.rules);

test('the manual lists exactly the variables that the server reads', () => {
  const workspaces = ['libs', 'services'].flatMap((parent) =>
    readdirSync(fromRoot(parent)).map((name) => `${parent}/${name}`),
  );
  const source = ['infra', 'schemas', ...workspaces]
    .filter((workspace) => !['libs/sdk', 'services/console'].includes(workspace))
    .flatMap((workspace) =>
      readdirSync(fromRoot(`${workspace}/src`), { recursive: true })
        .filter((file) => /(?<!\.test)\.ts$/.test(file))
        .map((file) => read(`${workspace}/src/${file}`)),
    );
  expect(
    unique([
      ...documented('Configuration'),
      ...documented('The command line'),
      ...documented("Kafka's jars", 'docs/deployment.md').filter((name) => name.startsWith('ANDON_')),
    ]),
  ).toEqual(unique(source.join().match(/\bANDON_[A-Z_]+\b/g)));
});

test('every alert is in the manual and has a promtool test', () => {
  const alerts = unique(rules.map(({ alert }) => alert));
  const checks = parse(read('infra/prometheus/alerts.test.yml')).tests.flatMap((one) => one.alert_rule_test);
  const fired = checks.filter(({ exp_alerts }) => exp_alerts.length > 0).map(({ alertname }) => alertname);
  expect([documented('Alerts'), unique(fired)]).toEqual([alerts, alerts]);
});

test.each(serviceNames.filter((name) => name !== 'projector'))(
  'before `andon init`, %s is alive, is not ready, and names the topic that it lacks',
  async (name) => {
    const env = { ...isolatedEnv(), ANDON_LOG_LEVEL: 'silent' };
    const service = await launch(name, env);
    onTestFinished(service.stop);
    await expect
      .poll(async () => (await probe(service, '/readyz')).body.message)
      .toContain(env.ANDON_TOPIC_PREFIX);
    expect((await probe(service, '/readyz')).status).toBe(503);
    expect((await probe(service, '/healthz')).status).toBe(200);
    expect((await probe(service, '/metrics')).body).toContain(`andon_ready{component="${name}"} 0`);
  },
);

test('after partitions are added as the manual says, new work is decided and old reviews can only be read', async () => {
  const stack = await startStack();
  onTestFinished(stack.stop);
  const { owner } = stack;
  const project = newProject(stack);
  await project.policy({ action: { type: 'escalate' } });
  const reviewOf = async (id) =>
    `/v1/control/actions/${(await project.firstAction(await project.send({}, { id }))).id}`;
  const old = await Promise.all(Array.from({ length: 12 }, (_, index) => reviewOf(`old-${index}`)));
  await stack.settle();
  await Promise.all(serviceNames.map(stack.halt));

  const topicPartitions = Object.values(topics)
    .filter(({ partitions }) => partitions === 'many')
    .map(({ name }) => ({ topic: `${stack.env.ANDON_TOPIC_PREFIX}.${name}`, count: 5 }));
  await withAdmin(stack.env, async (admin) => {
    await admin.createPartitions({ topicPartitions });
    for (const { topic } of topicPartitions)
      await expect.poll(() => admin.fetchTopicOffsets(topic)).toHaveLength(5);
  });
  await Promise.all(serviceNames.map((name) => stack.start(name)));

  const fresh = await Promise.all(Array.from({ length: 12 }, (_, index) => reviewOf(`new-${index}`)));
  await stack.settle();
  const statuses = async (paths, ask) =>
    unique((await Promise.all(paths.map(ask))).map(({ status }) => status));
  const approve = (path) => owner.post(`${path}/approve`, {});
  expect(await statuses(fresh, approve)).toEqual([200]);
  expect(await statuses(old, (path) => owner.get(path))).toEqual([200]);
  expect(await statuses(old, approve)).toContain(404);
}, 240_000);

// These tests share one deployment, and run in order: the last reads the logs of all.
describe('a process for each service, logging at debug level', () => {
  const copies = [];
  let neighbours;
  let stack;
  let deployment;
  let made;
  const latest = (name) => copies.findLast((copy) => copy.name === name);
  const metricsOf = async (name) => (await probe(latest(name), '/metrics')).body;

  async function spawn(name, port?) {
    copies.push(await spawnService(name, { ...stack.env, ANDON_LOG_LEVEL: 'debug' }, port));
    await latest(name).ready();
  }

  beforeAll(async () => {
    neighbours = await startNeighbours();
    stack = await startStack({ services: [], env: neighbours.env });
    await Promise.all(serviceNames.map((name) => spawn(name)));
    const { url } = latest('gateway');
    const [owner, sender] = [stack.ownerToken, stack.apiKey].map((token) => clientOf(() => url, token));
    deployment = { url, env: stack.env, owner, sender };
    made = await tour(deployment, neighbours);
  }, 300_000);

  afterAll(async () => {
    await Promise.all(copies.map((copy) => copy.stop('SIGKILL')));
    await stack?.stop();
    await neighbours?.stop();
  });

  test('the alerts and the manual name only metrics and labels that are exposed', async () => {
    const exposed = (await Promise.all(serviceNames.map(metricsOf))).join('\n');
    const declared = [...exposed.matchAll(/^# TYPE (andon_\w+)/gm)].map(([, name]) => name);
    expect(documented('Metrics')).toEqual(unique(declared));
    for (const { expr } of rules) {
      const grouped = [...expr.matchAll(/by \((.*?)\)/g)].flatMap(([, labels]) => labels.split(', '));
      for (const [, name, selector = ''] of expr.matchAll(/(andon_\w+)(\{.*?\})?/g)) {
        const samples = exposed.match(new RegExp(`^${name}[{ ].*`, 'gm'))?.join() ?? '';
        const matchers = selector.match(/\w+="[^"]*"|\w+(?=[!=])/g) ?? [];
        for (const part of [name, ...grouped, ...matchers]) expect(samples, expr).toContain(part);
      }
    }
  });

  test('the metrics follow the kill-switch, the review queue and dead letters', async () => {
    expect(await metricsOf('gateway')).toContain('andon_killswitches_engaged{workspace="default"} 1');
    await deployment.owner.must('POST', '/v1/control/killswitch/disable', { scope: { project: 'stopped' } });
    expect(await metricsOf('gateway')).toContain('andon_killswitches_engaged{workspace="default"} 0');

    expect(await metricsOf('hitl')).toContain('\nandon_review_oldest_age_seconds 0\n');
    await deployment.sender.must('POST', '/v1/check', {
      project: 'reviewed',
      output: `bad, ${confidential}`,
    });
    await expect.poll(() => metricsOf('hitl')).toContain('\nandon_reviews_pending 1\n');
    await expect.poll(() => metricsOf('hitl')).not.toContain('\nandon_review_oldest_age_seconds 0\n');

    const deadLetters = 'andon_dead_letters_total{consumer="evaluator",topic="traces"}';
    expect(await metricsOf('evaluator')).toContain(`${deadLetters} 0`);
    await poison(deployment, topics.traces);
    await expect.poll(() => metricsOf('evaluator')).toContain(`${deadLetters} 1`);
  });

  test('without Postgres only the projector is not ready, and it recovers by itself', async () => {
    const admin = new pg.Client(testInfrastructure().databaseUrl);
    await admin.connect();
    onTestFinished(() => admin.end());
    const database = stack.env.ANDON_TOPIC_PREFIX;
    async function unready() {
      const ready = await Promise.all(serviceNames.map((name) => latest(name).isReady()));
      return serviceNames.filter((_, index) => !ready[index]);
    }

    await admin.query(`alter database ${database} allow_connections false`);
    await admin.query('select pg_terminate_backend(pid) from pg_stat_activity where datname = $1', [
      database,
    ]);
    await newProject(deployment).send({ input: confidential });
    await expect.poll(unready).toEqual(['projector']);
    expect((await probe(latest('projector'), '/readyz')).body.message).toMatch(/Postgres|database/);
    expect(await metricsOf('projector')).toContain('andon_ready{component="projector"} 0');

    await admin.query(`alter database ${database} allow_connections true`);
    await expect.poll(unready).toEqual([]);
  });

  test('on SIGTERM the gateway takes no new connection, ends its streams and answers what it has begun', async () => {
    const gateway = latest('gateway');
    const headers = { authorization: `Bearer ${stack.apiKey}`, 'content-type': 'application/json' };
    // The server sends "100 Continue" once it has taken the request.
    async function begin(method, path) {
      const options = { method, agent: false, headers: { ...headers, expect: '100-continue' } };
      const sent = request(gateway.url + path, options);
      const answer = once(sent, 'response').then(async ([reply]) => [reply.statusCode, await json(reply)]);
      await once(sent, 'continue');
      return { sent, answer };
    }
    const [review] = (await deployment.owner.must('GET', '/v1/control/actions/pending')).items;
    const poll = await begin('GET', `/v1/control/actions/${review.id}?wait_ms=30000`);
    poll.sent.end();
    const check = await begin('POST', '/v1/check');
    const events = await fetch(`${gateway.url}/v1/config/stream`, { headers });

    let heard = '';
    for await (const text of events.body.pipeThrough(new TextDecoderStream())) {
      heard += text;
      if (heard.includes('event: config') && !gateway.child.killed) gateway.child.kill('SIGTERM');
    }
    expect(await poll.answer).toMatchObject([200, { status: 'pending_approval' }]);
    await expect(once(connect(gateway.port, '127.0.0.1'), 'connect')).rejects.toMatchObject({
      code: 'ECONNREFUSED',
    });
    check.sent.end(JSON.stringify({ project: 'blocked', output: 'bad', trace_id: 'draining' }));
    expect(await check.answer).toMatchObject([200, { verdict: 'block' }]);
    expect((await gateway.finished).code).toBe(0);

    await spawn('gateway', gateway.port);
    expect(await newProject(deployment).firstAction('draining')).toMatchObject({ type: 'block' });
  });

  test('services stopped by SIGTERM under traffic exit with 0, and each trace gets one action', async () => {
    const project = newProject(deployment);
    await project.policy();
    const sent = [];
    let sending = true;
    const traffic = Array.from({ length: 4 }, async () => {
      while (sending) sent.push(await project.send({ input: confidential }));
    });
    await project.firstAction(await until('traffic', () => sent[20]));
    const names = serviceNames.filter((name) => name !== 'gateway');
    const exits = await Promise.all(names.map((name) => latest(name).stop()));
    sending = false;
    await Promise.all(traffic);
    expect(exits.map(({ code }) => code)).toEqual(names.map(() => 0));

    await Promise.all(names.map((name) => spawn(name)));
    await stack.settle();
    const actions = (await stack.decisions()).filter(({ event }) => event === 'action');
    const acted = actions.map(({ trace_id }) => trace_id).filter((id) => sent.includes(id));
    expect(acted.sort()).toEqual(sent.sort());
  }, 240_000);

  test('the logs are JSON lines that hold no prompt and no secret, also when things go wrong', async () => {
    const { url, owner, sender } = deployment;
    const stranger = clientOf(() => url, `wrong-${confidential}`);
    const refusals = await Promise.all([
      sender.post('/v1/ingest', `{"input": ${confidential}}`),
      sender.post('/v1/check', { [confidential]: confidential }),
      sender.post('/v1/traces', confidential, { 'content-type': 'application/x-protobuf' }),
      owner.get(`/v1/nowhere?q=${confidential}`),
      stranger.get('/v1/policies'),
      stranger.post('/v1/session', { email: 'viewer@example.com', password: `wrong, ${confidential}` }),
    ]);
    expect(refusals.filter(({ status }) => status < 400)).toEqual([]);
    for (const topic of [
      topics.scores,
      topics.approvalCommands,
      topics.controlCommands,
      topics.notifications,
    ])
      await poison(deployment, topic);
    // Providers quote the request in their errors.
    neighbours.provider.script({ status: 500, text: `Cannot judge "${confidential}"` });
    const project = newProject(deployment);
    await project.judged(await project.send({ output: `Fresh, ${confidential}` }, { project_id: 'judged' }));

    const exits = await Promise.all(copies.map((copy) => copy.stop()));
    const logs = exits.map(({ stdout, stderr }) => stdout + stderr).join('');
    const lines = logs.trimEnd().split('\n');
    const entries = lines.map((line) => JSON.parse(line));
    expect(unique(entries.map(({ service }) => service))).toEqual(unique(serviceNames));
    expect(entries.map(({ level }) => level)).toEqual(expect.arrayContaining(['debug', 'info', 'warn']));
    const secrets = [
      confidential,
      stack.ownerToken,
      stack.apiKey,
      stack.env.ANDON_SECRET,
      stack.env.ANDON_DATABASE_URL,
      made.webhook.secret,
      made.check.state,
      ...made.viewer.secrets,
      readFileSync(stack.env.ANDON_AUDIT_KEY_FILE, 'utf8').split('\n')[1],
    ];
    expect(lines.filter((line) => secrets.some((secret) => line.includes(secret)))).toEqual([]);
  });
});
