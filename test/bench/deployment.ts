import { withStream } from '@andon/cli/connect';
import { type ServiceName, serviceNames } from '@andon/cli/services';
import { hasReached, openDatabase, readOffsets } from '@andon/database';
import { type Topic, topics } from '@andon/schemas/topics';
import { createLog } from '@andon/service';
import type { Stream } from '@andon/stream';
import { clientOf } from '@andon/test/client';
import { type ServiceProcess, spawnService } from '@andon/test/processes';
import { startStack } from '@andon/test/stack';
import { until } from '@andon/test/until';
import { withInfrastructure } from './infrastructure.js';
import { batchOf, policyOf, type Rule } from './workload.js';

export const sum = (numbers: number[]): number => numbers.reduce((total, number) => total + number, 0);

function deploymentOn(stack: Awaited<ReturnType<typeof startStack>>, stream: Stream) {
  const running = new Map<ServiceName, ServiceProcess>();
  const url = () => running.get('gateway')?.url ?? '';
  const owner = clientOf(url, stack.ownerToken);
  const sender = clientOf(url, stack.apiKey);
  const database = openDatabase(stack.env, createLog('bench', stack.env));
  let sent = 0;
  return {
    database,
    env: stack.env,
    apiKey: stack.apiKey,
    stream,
    running,
    url,
    owner,
    /** Leaves these services running, each as a process, and no others. */
    async run(names: readonly ServiceName[] = serviceNames): Promise<void> {
      for (const [name, service] of running) {
        if (names.includes(name)) continue;
        running.delete(name);
        await service.stop();
      }
      for (const name of names)
        if (!running.has(name)) running.set(name, await spawnService(name, stack.env));
      await Promise.all([...running.values()].map((service) => service.ready()));
    },
    async addPolicies(rules: Rule[]): Promise<void> {
      for (const rule of rules) await owner.must('POST', '/v1/policies', policyOf(rule));
    },
    /** Sends `count` traces of one span, in batches, as fast as they are taken. */
    async ingest(count: number, project?: string): Promise<void> {
      const end = sent + count;
      async function sendBatches(): Promise<void> {
        while (sent < end) {
          const size = Math.min(100, end - sent);
          const body = batchOf(sent, size, 'trace', project);
          sent += size;
          await until(
            'the gateway to take a batch',
            async () => (await sender.post('/v1/ingest/batch', body)).status === 201,
          );
        }
      }
      await Promise.all([sendBatches(), sendBatches()]);
    },
    /** Resolves once all that is in these topics is in Postgres. */
    async projected(...inputs: Topic[]): Promise<void> {
      const targets = await Promise.all(inputs.map((topic) => stream.endOffsets(topic)));
      await until(
        'the projector to catch up',
        async () => {
          const offsets = await readOffsets(database);
          return inputs.every(({ name }, index) => hasReached(offsets, name, targets[index]));
        },
        600_000,
      );
    },
    /** Resolves once every trace is decided and in Postgres, with all that is in these other topics. */
    async stored(...others: Topic[]): Promise<void> {
      await this.decided();
      await this.projected(topics.traces, topics.scores, topics.decisions, ...others);
    },
    /** Resolves once all that is in the traces topic has been decided. */
    async decided(): Promise<void> {
      for (const [name, input] of [
        ['evaluator', topics.traces],
        ['policy', topics.scores],
      ] as const)
        await until(`${name} to catch up`, async () => sum(await stream.lag(name, input)) === 0, 600_000);
    },
  };
}

export type Deployment = ReturnType<typeof deploymentOn>;

/** A new deployment with no service running yet. */
export const withDeployment = <Value>(work: (deployment: Deployment) => Promise<Value>): Promise<Value> =>
  withInfrastructure(async (infrastructure) => {
    const stack = await startStack({ infrastructure, services: [] });
    return withStream('bench', stack.env, async (stream) => {
      const deployment = deploymentOn(stack, stream);
      try {
        return await work(deployment);
      } finally {
        await deployment.run([]);
        await deployment.database.close();
        await stack.stop();
      }
    });
  });
