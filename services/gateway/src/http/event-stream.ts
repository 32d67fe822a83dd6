import { once } from 'node:events';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Gateway } from '../gateway.js';
import { untilDone } from './signals.js';

interface EventStream {
  /** Resolves once the connection can take more. Never rejects. */
  send(event: string, data: unknown): Promise<void>;
  /** Runs once when the stream ends, at once if it has ended already. */
  onEnd(cleanUp: () => void): void;
}

/** Often enough that proxies keep the connection, and that a client notices a cut one within seconds. */
const heartbeatMs = 1000;
const maxBufferedBytes = 8 * 1024 * 1024;

/** Turns a reply into server-sent events, which end when the caller's credential is revoked. */
export function openEventStream(request: FastifyRequest, reply: FastifyReply, gateway: Gateway): EventStream {
  const response = reply.hijack().raw;
  const signal = untilDone(reply, gateway.stopping);
  const onEnd = (cleanUp: () => void) =>
    signal.aborted ? cleanUp() : signal.addEventListener('abort', cleanUp);
  response.writeHead(200, {
    'content-type': 'text/event-stream',
    'cache-control': 'no-store',
    'x-accel-buffering': 'no',
  });
  response.write(':\n\n');
  const heartbeat = setInterval(() => {
    const entitled = gateway.directory.holderOf(request.caller.token, Date.now());
    if (entitled && response.writableLength < maxBufferedBytes) response.write(':\n\n');
    else response.destroy();
  }, heartbeatMs);
  onEnd(() => {
    clearInterval(heartbeat);
    response.end();
  });
  return {
    onEnd,
    async send(event, data) {
      if (signal.aborted || response.write(`event: ${event}\ndata: ${JSON.stringify(data)}\n\n`)) return;
      await once(response, 'drain', { signal }).catch(() => {});
    },
  };
}
