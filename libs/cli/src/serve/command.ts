import { Argument, type Command } from 'commander';
import { tuneMemory } from './memory.js';
import { launch, type ServiceName, serviceNames } from './services.js';

const readinessPollMs = 25;
/** Under the 30 s after which orchestrators usually kill. */
const drainLimitMs = 25_000;

async function serve(name: ServiceName): Promise<void> {
  tuneMemory(name);
  const stopRequested = new Promise((resolve) => {
    // `andon dev` holds the IPC channel, so its closing means that the parent is gone.
    for (const event of ['SIGINT', 'SIGTERM', 'disconnect']) process.on(event, resolve);
  });
  const log = (await import('@andon/service')).createLog(name, process.env);
  function die(message: string, err?: unknown): never {
    log.fatal({ err }, message);
    process.exit(1);
  }
  // Node's own report prints all that is attached to an error, such as a row that holds a prompt.
  process.on('uncaughtException', (err) => die('Crashed', err));
  const service = await launch(name, process.env);
  const { collectDefaultMetrics } = await import('prom-client');
  collectDefaultMetrics({ register: service.metrics });

  if (process.send) {
    const poll = setInterval(() => {
      if (service.problems().length > 0) return;
      clearInterval(poll);
      if (process.connected) process.send?.({ ready: true });
    }, readinessPollMs);
  }

  await Promise.race([stopRequested, service.started.then(() => stopRequested)]);
  setTimeout(() => die(`Gave up draining after ${drainLimitMs / 1000} s`), drainLimitMs);
  await service.stop();
  process.exit(0);
}

export function addServeCommand(program: Command): void {
  program
    .command('serve')
    .description('run one service, configured by ANDON_* variables')
    .addArgument(new Argument('<service>').choices(serviceNames))
    .action(serve);
}
