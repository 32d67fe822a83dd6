import { randomBytes } from 'node:crypto';
import { withStream } from '@andon/cli/connect';
import { initialise } from '@andon/cli/initialise';
import { launch, type ServiceName, serviceNames } from '@andon/cli/services';
import { newToken } from '@andon/control-client';
import { toDecisionEvent } from '@andon/schemas/decisions';
import { type Topic, topics } from '@andon/schemas/topics';
import type { HostedService } from '@andon/service';
import type { Stream } from '@andon/stream';
import pg from 'pg';
import { clientOf } from './client.js';
import { type Infrastructure, testInfrastructure } from './infrastructure.js';
import { withAdmin } from './kafka-admin.js';
import { until } from './until.js';

type Variables = Record<string, string>;

interface StackOptions {
  env?: Variables;
  /** Default: all of them. */
  services?: ServiceName[];
  /** Default: what all test files share. */
  infrastructure?: Infrastructure;
}

/** The variables of a deployment with topics and a database of its own. */
export function isolatedEnv(
  { brokers, schemaRegistryUrl, databaseUrl }: Infrastructure = testInfrastructure(),
): Variables {
  const name = `t${randomBytes(6).toString('hex')}`;
  return {
    ANDON_KAFKA_BROKERS: brokers.join(','),
    ANDON_SCHEMA_REGISTRY_URL: schemaRegistryUrl,
    ANDON_DATABASE_URL: Object.assign(new URL(databaseUrl), { pathname: `/${name}` }).href,
    ANDON_TOPIC_PREFIX: name,
    ANDON_PARTITIONS: '2',
    ANDON_PORT: '0',
    ANDON_SECRET: randomBytes(32).toString('hex'),
    ANDON_LOG_LEVEL: process.env.ANDON_LOG_LEVEL ?? 'error',
  };
}

async function dropDatabase(adminUrl: string, name: string): Promise<void> {
  const admin = new pg.Client(adminUrl);
  await admin.connect();
  await admin
    .query(`drop database if exists ${pg.escapeIdentifier(name)} with (force)`)
    .finally(() => admin.end());
}

/** Thousands of partitions left behind would slow the broker for the tests that follow. */
const dropTopics = (env: Variables) =>
  withAdmin(env, (admin) =>
    admin.deleteTopics({
      topics: Object.values(topics).map(({ name }) => `${env.ANDON_TOPIC_PREFIX}.${name}`),
      timeout: 30_000,
    }),
  );

/** Runs the services in this process, on real Kafka and Postgres. */
export async function startStack(options: StackOptions = {}) {
  const { infrastructure = testInfrastructure(), services = serviceNames } = options;
  const env = { ...isolatedEnv(infrastructure), ...options.env };
  const running = new Map<HostedService, ServiceName>();
  const copiesOf = (name: ServiceName) => [...running.keys()].filter((copy) => running.get(copy) === name);
  let gatewayUrl = '';
  const url = () => gatewayUrl;

  /** Starts one more copy. A gateway that replaces the last one takes its port. */
  async function launchCopy(name: ServiceName, overrides: Variables = {}): Promise<HostedService> {
    const isMainGateway = name === 'gateway' && copiesOf(name).length === 0;
    const port = isMainGateway && gatewayUrl ? { ANDON_PORT: new URL(gatewayUrl).port } : {};
    const service = await launch(name, { ...env, ...port, ...overrides });
    running.set(service, name);
    if (isMainGateway) gatewayUrl = service.url;
    return service;
  }

  /** Starts one more copy and waits until it is ready. */
  async function start(name: ServiceName, overrides: Variables = {}): Promise<HostedService> {
    const service = await launchCopy(name, overrides);
    await service.started;
    await until(`${name} to be ready`, () => service.problems().length === 0);
    return service;
  }

  /** Stops one copy, or every copy of a service. */
  async function halt(which: ServiceName | HostedService): Promise<void> {
    const copies = typeof which === 'string' ? copiesOf(which) : [which];
    for (const copy of copies) running.delete(copy);
    await Promise.all(copies.map((copy) => copy.stop()));
  }

  async function addWorkspace(workspace: string) {
    const [ownerToken, apiKey] = [newToken('member'), newToken('api_key')];
    await initialise(env, { workspace, ownerToken, apiKey });
    return { ownerToken, apiKey, owner: clientOf(url, ownerToken), sender: clientOf(url, apiKey) };
  }

  /** Every committed value that the topic holds now. */
  async function read<Value>(topic: Topic<Value>): Promise<Value[]> {
    const values: Value[] = [];
    await withStream('test', env, (stream) =>
      stream.read({
        topic,
        from: 'beginning',
        onBatch({ records }) {
          for (const { value } of records) if (value !== null) values.push(value);
        },
      }),
    );
    return values;
  }

  async function drained(stream: Stream): Promise<void> {
    const stages = {
      evaluator: topics.traces,
      'remote-scorer': topics.remoteScoring,
      policy: topics.scores,
      hitl: topics.approvalCommands,
      'control-relay': topics.reviewAudit,
      control: topics.controlCommands,
    };
    for (const [name, input] of Object.entries(stages)) {
      await until(`${name} to catch up`, async () =>
        (await stream.lag(name, input)).every((lag) => lag === 0),
      );
    }
  }

  const first = await addWorkspace('default');
  await Promise.all(services.map((name) => start(name)));

  return {
    ...first,
    env,
    get url() {
      return gatewayUrl;
    },
    as: (token?: string) => clientOf(url, token),
    /** A client for a new member with this role. */
    async member(role: string) {
      const email = `${role}-${randomBytes(3).toString('hex')}@example.com`;
      const { id, token } = await first.owner.must('POST', '/v1/members', { email, role });
      return { id, email, ...clientOf(url, token) };
    },
    addWorkspace,
    launch: launchCopy,
    start,
    halt,
    async restart(name: ServiceName) {
      await halt(name);
      return start(name);
    },
    read,
    /** The events on the decisions topic, of one trace if given. */
    decisions: async (traceId?: string) =>
      (await read(topics.decisions))
        .filter((event) => !traceId || event.trace_id === traceId)
        .map(toDecisionEvent),
    /** Resolves once every stage has handled all that was acknowledged, so that a test can assert an absence. */
    settle: () => withStream('test', env, drained),
    async stop() {
      await Promise.all([...running.keys()].map(halt));
      await dropTopics(env);
      await dropDatabase(infrastructure.databaseUrl, new URL(env.ANDON_DATABASE_URL ?? '').pathname.slice(1));
    },
  };
}

export type Stack = Awaited<ReturnType<typeof startStack>>;
