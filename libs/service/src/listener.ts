import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { z } from 'zod';
import { type Env, integerSetting, parseSettings, SetupError } from './settings.js';

const listenerSettings = z.object({
  ANDON_HOST: z.string().default('127.0.0.1'),
  ANDON_PORT: integerSetting(0, 65_535).default(4318),
});

const drainTimeoutMs = 10_000;
const idleSweepMs = 50;

interface Listener {
  url: string;
  /** Takes no new connection, lets requests in flight finish, then cuts what is left. */
  close(): Promise<void>;
}

export async function listen(env: Env, handler: RequestListener): Promise<Listener> {
  const { ANDON_HOST: host, ANDON_PORT: port } = parseSettings(listenerSettings, env);
  // Longer than the usual load balancer's idle timeout, so that it never reuses a connection we have closed.
  const server = createServer({ keepAliveTimeout: 72_000, requestTimeout: 120_000 }, handler);
  try {
    await once(server.listen({ host, port, backlog: 4096 }), 'listening');
  } catch (cause) {
    const reason = cause instanceof Error ? cause.message : String(cause);
    throw new SetupError(`Cannot listen on ${host}:${port} (${reason}). Set ANDON_PORT to a free port.`);
  }
  const reachableHost = host === '0.0.0.0' || host === '::' ? '127.0.0.1' : host;
  const authority = reachableHost.includes(':') ? `[${reachableHost}]` : reachableHost;
  return {
    url: `http://${authority}:${(server.address() as AddressInfo).port}`,
    async close() {
      // A busy client's connection is never idle, and would otherwise be cut in the middle of a request.
      server.prependListener('request', (_request, response) => response.setHeader('connection', 'close'));
      const sweep = setInterval(() => server.closeIdleConnections(), idleSweepMs);
      const cut = setTimeout(() => server.closeAllConnections(), drainTimeoutMs);
      await new Promise((resolve) => server.close(resolve));
      clearInterval(sweep);
      clearTimeout(cut);
    },
  };
}
