import http, { type IncomingMessage } from 'node:http';
import https from 'node:https';
import type { AllowedRanges } from './addresses.js';
import { type Resolver, systemResolver, vettedAddresses } from './resolve.js';

export interface JsonPost {
  url: URL;
  headers: Record<string, string>;
  /** JSON text. */
  body: string;
  signal: AbortSignal;
}

/** Shorter than servers' usual five seconds, so that a connection is rarely reused as it closes. */
const pooling = { keepAlive: true, timeout: 2000 };

/** Posts to URLs that users chose. It uses `node:http`, since `fetch` cannot be told which address to connect to. */
export class GuardedClient {
  readonly #agents = { http: new http.Agent(pooling), https: new https.Agent(pooling) };
  #closed = false;

  constructor(
    private readonly allowed: AllowedRanges,
    private readonly resolve: Resolver = systemResolver,
  ) {}

  get closed(): boolean {
    return this.#closed;
  }

  /** Follows no redirect. Rejects with `RefusedTarget`, before any connection, if no address is allowed. */
  async post({ url, headers, body, signal }: JsonPost): Promise<IncomingMessage> {
    const addresses = await unlessAborted(vettedAddresses(url, this.allowed, this.resolve), signal);
    if (this.#closed) throw new Error('The service is stopping.');
    const [{ request }, agent] =
      url.protocol === 'https:' ? [https, this.#agents.https] : [http, this.#agents.http];
    const lookup: http.RequestOptions['lookup'] = (_host, { all }, answer) =>
      // Node expects the answer later, and would miss a connection's early failure otherwise.
      setImmediate(() =>
        all ? answer(null, addresses) : answer(null, addresses[0].address, addresses[0].family),
      );
    const allHeaders = { 'content-type': 'application/json', ...headers };
    return new Promise((answered, failed) => {
      request(url, { method: 'POST', headers: allHeaders, agent, lookup, signal }, answered)
        .on('error', failed)
        .end(body);
    });
  }

  /** Breaks off the requests under way. */
  close(): void {
    this.#closed = true;
    for (const agent of Object.values(this.#agents)) agent.destroy();
  }
}

/** A look-up cannot be cancelled, only left behind. */
function unlessAborted<Result>(work: Promise<Result>, signal: AbortSignal): Promise<Result> {
  return new Promise((resolve, reject) => {
    const abort = () => reject(signal.reason);
    if (signal.aborted) abort();
    signal.addEventListener('abort', abort);
    work.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
  });
}

/** How long the endpoint asked to be left alone, in seconds or until a date. */
export function retryAfterMs({ headers }: Pick<IncomingMessage, 'headers'>): number | undefined {
  const value = headers['retry-after'] ?? '';
  const ms = /^\d{1,9}(\.\d+)?$/.test(value) ? Number(value) * 1000 : Date.parse(value) - Date.now();
  return Number.isFinite(ms) ? Math.max(Math.round(ms), 0) : undefined;
}
