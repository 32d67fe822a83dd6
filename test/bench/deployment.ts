import { withStream } from '@andon/cli/connect';
import { type ServiceName, serviceNames } from '@andon/cli/services';
import { topics } from '@andon/schemas/topics';
import type { Stream } from '@andon/stream';
import { clientOf } from '@andon/test/client';
import { type ServiceProcess, spawnService } from '@andon/test/processes';
import { startStack } from '@andon/test/stack';
import { until } from '@andon/test/until';
import { withInfrastructure } from './infrastructure.js';
import { policyOf, type Rule } from './workload.js';

export const sum = (numbers: number[]): number => numbers.reduce((total, number) => total + number, 0);

function deploymentOn(stack: Awaited<ReturnType<typeof startStack>>, stream: Stream) {
  const running = new Map<ServiceName, ServiceProcess>();
  const url = () => running.get('gateway')?.url ?? '';
  const owner = clientOf(url, stack.ownerToken);
  return {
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
        await stack.stop();
      }
    });
  });
