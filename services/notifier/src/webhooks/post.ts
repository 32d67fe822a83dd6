import http from 'node:http';
import https from 'node:https';
import { type AllowedRanges, RefusedTarget, type Resolver, vettedAddresses } from '@andon/webhook-targets';
import type { Result } from '../outbox/channel.js';

export interface Guard {
  allowed: AllowedRanges;
  resolve: Resolver;
}

interface Post {
  url: URL;
  headers: Record<string, string>;
  body: string;
  signal: AbortSignal;
}

/** Shorter than servers' usual five seconds, so that a connection is rarely reused as it closes. */
const pooling = { keepAlive: true, timeout: 2000 };
const agents = { http: new http.Agent(pooling), https: new https.Agent(pooling) };
const maxDrainedBytes = 64 * 1024;
const maxDrainMs = 1000;

function retryAfterMs(header = ''): number | null {
  const waitMs = /^\d{1,9}$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return waitMs > 0 ? waitMs : null;
}

function resultOf({ statusCode: status_code = 0, headers }: http.IncomingMessage): Result {
  if (status_code >= 200 && status_code < 300) return { outcome: 'delivered', status_code };
  const isRedirect = status_code >= 300 && status_code < 400;
  return {
    outcome: status_code === 410 ? 'refused' : 'failed',
    status_code,
    error: `The endpoint answered ${status_code}.${isRedirect ? ' Redirects are not followed.' : ''}`,
    retry_after_ms: retryAfterMs(headers['retry-after']),
  };
}

/** The answer's body is never kept. A short one is read only so that its connection can serve again. */
function discard(response: http.IncomingMessage): void {
  let bytes = 0;
  const timer = setTimeout(() => response.destroy(), maxDrainMs);
  response.on('close', () => clearTimeout(timer));
  response.on('error', () => {});
  response.on('data', (chunk: Buffer) => {
    bytes += chunk.length;
    if (bytes > maxDrainedBytes) response.destroy();
  });
}

async function send({ url, headers, body, signal }: Post, { allowed, resolve }: Guard): Promise<Result> {
  const addresses = await vettedAddresses(url, allowed, resolve);
  signal.throwIfAborted();
  const [{ request }, agent] = url.protocol === 'https:' ? [https, agents.https] : [http, agents.http];
  const lookup: http.RequestOptions['lookup'] = (_host, { all }, answer) =>
    // Node expects the answer later, and would miss a connection's early failure otherwise.
    setImmediate(() =>
      all ? answer(null, addresses) : answer(null, addresses[0].address, addresses[0].family),
    );
  return new Promise((answered, failed) => {
    request(url, { method: 'POST', headers, agent, lookup, signal }, (response) => {
      answered(resultOf(response));
      discard(response);
    })
      .on('error', failed)
      .end(body);
  });
}

/** Sends one request, to an address that the guard has passed. */
export const post = (request: Post, guard: Guard): Promise<Result> =>
  send(request, guard).catch((error) => {
    if (error instanceof RefusedTarget) return { outcome: 'refused', error: error.message };
    throw error;
  });
