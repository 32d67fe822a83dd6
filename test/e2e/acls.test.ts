import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { withStream } from '@andon/cli/connect';
import { initialise } from '@andon/cli/initialise';
import { serviceNames } from '@andon/cli/services';
import { consumeDecisions } from '@andon/consumer';
import { newToken } from '@andon/control-client';
import { freePort, startStack as startServers } from '@andon/infra';
import { topics } from '@andon/schemas/topics';
import { outgoing } from '@andon/stream';
import { runCli, startCli } from '@andon/test/cli';
import { withAdmin } from '@andon/test/kafka-admin';
import { namesIn, tableOf } from '@andon/test/manual';
import { isolatedEnv, startStack } from '@andon/test/stack';
import { poison, startNeighbours, tour } from '@andon/test/tour';
import { part, span } from '@andon/test/trace-parts';
import { until } from '@andon/test/until';
import kafkajs from 'kafkajs';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';

const { AclOperationTypes, AclPermissionTypes, AclResourceTypes, ResourcePatternTypes } = kafkajs;

// The manual's table is what the broker is given.
const rights = tableOf('docs/operations.md', 'Topic ACLs').flatMap(
  ([user, read, write, describe, groups, ids]) => {
    const grant = (cell, type, operation) =>
      namesIn(cell).map((name) => ({ user: namesIn(user)[0], type, operation, name: `andon.${name}` }));
    return [
      ...grant(read, 'TOPIC', 'READ'),
      ...grant(write, 'TOPIC', 'WRITE'),
      ...grant(describe, 'TOPIC', 'DESCRIBE'),
      ...grant(groups, 'GROUP', user.includes('gateway') ? 'DESCRIBE' : 'READ'),
      ...grant(ids, 'TRANSACTIONAL_ID', 'WRITE'),
    ];
  },
);
const rightsOfInit = [
  ...['CREATE', 'DESCRIBE_CONFIGS', 'ALTER_CONFIGS', 'READ', 'WRITE'].map((operation) => ({
    type: 'TOPIC',
    operation,
    name: 'andon.',
  })),
  { type: 'GROUP', operation: 'READ', name: 'andon.control' },
  { type: 'TRANSACTIONAL_ID', operation: 'WRITE', name: 'andon.control' },
].map((right) => ({ user: 'init', ...right }));

const aclOf = ({ user, type, operation, name }) => ({
  principal: `User:${user}`,
  host: '*',
  permissionType: AclPermissionTypes.ALLOW,
  operation: AclOperationTypes[operation],
  resourceType: AclResourceTypes[type],
  resourceName: name,
  resourcePatternType: ResourcePatternTypes[type === 'TOPIC' && user !== 'init' ? 'LITERAL' : 'PREFIXED'],
});

const dataDir = await mkdtemp(join(tmpdir(), 'andon-acls-'));
const address = `127.0.0.1:${await freePort()}`;
const as = (user) => ({
  ANDON_KAFKA_BROKERS: address,
  ANDON_KAFKA_SASL_MECHANISM: 'plain',
  ANDON_KAFKA_SASL_USERNAME: user,
  ANDON_KAFKA_SASL_PASSWORD: `password-of-${user}`,
});
let servers;
let neighbours;
let stack;

/** What the authorizer has logged about the services' users. */
async function rulings(outcome) {
  const log = await readFile(join(dataDir, 'logs/kafka-1.log'), 'utf8');
  const ruling = /User:([a-z]+) is (\w+) operation = (\w+) .* on resource = (\w+):LITERAL:(\S+)/g;
  return [...log.matchAll(ruling)]
    .filter((match) => match[2] === outcome && match[4] !== 'Cluster')
    .map(([, user, , operation, type, name]) => ({
      user,
      operation: operation.toUpperCase(),
      type: type.replace('Id', '_id').toUpperCase(),
      name,
    }));
}

/** From a producer of the user's to a consumer of theirs, and to the gateway's stream of decisions. */
async function followOutsideTrace() {
  const trace = part({ trace_id: 'outside', project: 'blocked', spans: [span({ output: 'bad' })] });
  await withStream('test', { ...stack.env, ...as('producer') }, (stream) =>
    stream.publisher('test').publish([outgoing(topics.traces, 'default:outside', trace)]),
  );
  const seen = [];
  const consumer = await consumeDecisions({
    group: 'mine',
    from: 'beginning',
    env: { ...stack.env, ...as('consumer') },
    onDecision: ({ trace_id }) => void seen.push(trace_id),
  });
  await until('the decision', () => seen.includes('outside')).finally(consumer.stop);

  const tail = startCli(['tail', '--from-beginning'], {
    env: { ANDON_KAFKA_BROKERS: '', ANDON_URL: stack.url, ANDON_TOKEN: stack.ownerToken },
  });
  await until('andon tail', () => tail.output.stdout.includes('outside')).finally(() => tail.child.kill());
}

beforeAll(async () => {
  vi.stubEnv(
    'JAVA_TOOL_OPTIONS',
    `${process.env.JAVA_TOOL_OPTIONS} -Dorg.slf4j.simpleLogger.log.kafka.authorizer.logger=debug`,
  );
  const users = [...serviceNames, 'init', 'producer', 'consumer']
    .map((user) => `user_${user}="password-of-${user}"`)
    .join(' ');
  servers = await startServers({
    dataDir,
    kafkaProperties: (defaults) => ({
      listeners: `${defaults.listeners},SASL_PLAINTEXT://${address}`,
      'advertised.listeners': `${defaults['advertised.listeners']},SASL_PLAINTEXT://${address}`,
      'listener.security.protocol.map':
        'CONTROLLER:PLAINTEXT,PLAINTEXT:PLAINTEXT,SASL_PLAINTEXT:SASL_PLAINTEXT',
      'sasl.enabled.mechanisms': 'PLAIN',
      'listener.name.sasl_plaintext.plain.sasl.jaas.config': `org.apache.kafka.common.security.plain.PlainLoginModule required ${users};`,
      'authorizer.class.name': 'org.apache.kafka.metadata.authorizer.StandardAuthorizer',
      // The plain listener, which serves the broker itself, the registry and this test.
      'super.users': 'User:ANONYMOUS',
    }),
  });
  neighbours = await startNeighbours();
  const env = { ...isolatedEnv(servers), ...neighbours.env, ANDON_TOPIC_PREFIX: 'andon' };
  await withAdmin(env, (admin) => admin.createAcls({ acl: [...rights, ...rightsOfInit].map(aclOf) }));
  // The second run changes the topics' retention, as an operator's later one may.
  for (const ANDON_RETENTION_DAYS of ['7', '30']) {
    const founding = { workspace: 'default', ownerToken: newToken('member'), apiKey: newToken('api_key') };
    await initialise({ ...env, ...as('init'), ANDON_RETENTION_DAYS }, founding);
  }
  stack = await startStack({ infrastructure: servers, services: [], env });
}, 300_000);

afterAll(async () => {
  await stack?.stop();
  await Promise.all([neighbours?.stop(), servers?.stop()]);
  await rm(dataDir, { recursive: true, force: true });
});

test('each service works as its own user, is refused nothing, and uses every right that it has', async () => {
  await Promise.all(serviceNames.map((name) => stack.start(name, as(name))));
  const { webhook } = await tour(stack, neighbours);
  const { traces, remoteScoring, scores, approvalCommands, reviewAudit, controlCommands, notifications } =
    topics;
  for (const topic of [
    traces,
    remoteScoring,
    scores,
    approvalCommands,
    reviewAudit,
    controlCommands,
    notifications,
  ])
    await stack.owner.must('POST', `/v1/dead-letters/${(await poison(stack, topic)).id}/resend`);
  const reads = ['overview', 'traces', 'audit/verify', 'audit/keys', `webhooks/${webhook.id}/deliveries`];
  for (const path of reads) await stack.owner.must('GET', `/v1/${path}`);
  const policy = { name: 'Draft', trigger: 'output contains "bad"', action: { type: 'block' } };
  await stack.owner.must('POST', '/v1/policies/backtest', { policy });
  await followOutsideTrace();
  // Only a service that has state reads it.
  await Promise.all(serviceNames.map(stack.halt));
  await Promise.all(serviceNames.map((name) => stack.start(name, as(name))));
  const replay = await runCli(['replay'], { env: { ...stack.env, ...as('projector') } });
  expect(replay.code, replay.stderr).toBe(0);

  const covers = (right, use) =>
    ['user', 'type', 'operation'].every((field) => right[field] === use[field]) &&
    (right.type === 'TOPIC' ? use.name === right.name : use.name.startsWith(right.name));
  async function unused() {
    const used = await rulings('Allowed');
    return rights.filter((right) => !used.some((use) => covers(right, use)));
  }
  await expect.poll(unused, { interval: 500 }).toEqual([]);
  expect(await rulings('Denied')).toEqual([]);
}, 240_000);

test('a service with the wrong user is not ready, and says what it may not do', async () => {
  await stack.halt('control');
  const control = await stack.launch('control', { ...as('policy'), ANDON_LOG_LEVEL: 'silent' });
  await expect.poll(() => control.problems().join()).toMatch(/authoriz/i);
  expect((await fetch(`${control.url}/readyz`)).status).toBe(503);
  expect(await rulings('Denied')).toContainEqual(expect.objectContaining({ user: 'policy', type: 'TOPIC' }));
});
