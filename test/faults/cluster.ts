import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { type ServiceName, serviceNames } from '@andon/cli/services';
import { startMailReceiver, startStack as startServers } from '@andon/infra';
import { spareJavaCompiler } from '@andon/test/global-setup';
import { type ServiceProcess, spawnService } from '@andon/test/processes';
import { startStack } from '@andon/test/stack';

export const sessionTimeoutMs = 4000;

/** Three brokers, Postgres, a registry and a mail receiver, and two processes of each service. */
export async function startCluster(dataDir: string) {
  spareJavaCompiler();
  const servers = await startServers({
    dataDir,
    brokerCount: 3,
    kafkaProperties: () => ({
      'log.cleaner.backoff.ms': 1000,
      'leader.imbalance.check.interval.seconds': 20,
    }),
  });
  const mail = await startMailReceiver(join(dataDir, 'mail'));
  const copies: ServiceProcess[] = [];
  const logs: Promise<void>[] = [];

  const spawned: ServiceProcess[] = [];
  let stopped = false;

  // A frozen copy cannot notice that its parent has gone.
  function killCopies(): void {
    stopped = true;
    for (const { child } of spawned) child.kill('SIGKILL');
  }
  process.once('exit', killCopies);

  async function stop(): Promise<void> {
    killCopies();
    await Promise.all([mail.stop(), servers.stop(), ...logs]);
  }

  const env = {
    ANDON_PARTITIONS: '3',
    ANDON_REPLICATION_FACTOR: '3',
    ANDON_KAFKA_SESSION_TIMEOUT_MS: String(sessionTimeoutMs),
    ANDON_SMTP_URL: mail.url,
  };
  const stack = await startStack({ infrastructure: servers, services: [], env }).catch(async (error) => {
    await stop();
    throw error;
  });

  async function add(name: ServiceName): Promise<ServiceProcess> {
    const trap = `--import=${new URL('trap.js', import.meta.url)}`;
    const copy = await spawnService(name, { ...stack.env, ANDON_LOG_LEVEL: 'info', NODE_OPTIONS: trap });
    copies.push(copy);
    spawned.push(copy);
    if (stopped) killCopies();
    const logFile = join(dataDir, 'logs', `${name}-${logs.length}.log`);
    logs.push(copy.finished.then(({ stderr }) => writeFile(logFile, stderr)));
    return copy;
  }

  return {
    servers,
    stack,
    add,
    stop,
    addAll: () => Promise.all([...serviceNames, ...serviceNames].map(add)),
    copiesOf: (name: ServiceName) => copies.filter((copy) => copy.name === name),
    remove(copy: ServiceProcess, signal: NodeJS.Signals) {
      copies.splice(copies.indexOf(copy), 1);
      return copy.stop(signal);
    },
    /** Rejects if a copy has ended by itself. */
    ready: () => Promise.all(copies.map((copy) => copy.ready())),
  };
}

export type Cluster = Awaited<ReturnType<typeof startCluster>>;
