import { openRawLog } from '@andon/stream';
import type { Logger } from 'pino';
import { loopback } from '../ports.js';
import type { Server } from '../server.js';
import { Catalog } from './catalog.js';
import { registryApp } from './routes.js';

interface RegistryOptions {
  brokers: string[];
  topic: string;
  port: number;
  log: Logger;
}

export type Registry = Server & { url: string };

/** A schema registry inside this process. It must be the only writer of its topic. */
export function schemaRegistry({ brokers, topic, port, log }: RegistryOptions): Registry {
  let releases: (() => PromiseLike<unknown>)[] = [];

  async function stop(): Promise<void> {
    const due = releases.toReversed();
    releases = [];
    for (const release of due) await release();
  }

  return {
    url: `http://${loopback}:${port}`,
    async start() {
      if (releases.length > 0) return;
      const rawLog = await openRawLog({ brokers, topic, log });
      releases.push(() => rawLog.close());
      try {
        const app = registryApp(new Catalog(rawLog));
        releases.push(() => app.close());
        await app.listen({ host: loopback, port });
      } catch (error) {
        await stop();
        throw error;
      }
    },
    stop,
    kill: stop,
  };
}
