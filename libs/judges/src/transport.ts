import http, { type IncomingMessage } from 'node:http';
import https from 'node:https';
import { setTimeout as sleep } from 'node:timers/promises';
import { type AllowedRanges, refusalOf } from '@andon/webhook-targets';
import { addressRefusal, guardedLookup } from './addresses.js';
import { JudgeError, malformed, timedOut } from './failure.js';

const maxAnswerBytes = 1024 * 1024;
const maxAttempts = 3;
const firstBackoffMs = 200;

export interface JudgeRequest {
  url: URL;
  headers: Record<string, string>;
  body: unknown;
}

function retryAfterMs({ headers }: IncomingMessage): number | undefined {
  const value = headers['retry-after'] ?? '';
  const ms = /^[\d.]+$/.test(value) ? Number(value) * 1000 : Date.parse(value) - Date.now();
  return Number.isFinite(ms) ? Math.max(ms, 0) : undefined;
}

/** The body is left out: providers quote keys and prompts in their errors. */
function failureOf(response: IncomingMessage, status: number): JudgeError {
  const cause = `the endpoint answered ${status}`;
  if (status === 429) return new JudgeError('rate_limit', cause, retryAfterMs(response));
  if (status === 408 || status >= 500) return new JudgeError('unavailable', cause, retryAfterMs(response));
  if (status < 400) return new JudgeError('misconfigured', `${cause}, and redirects are not followed`);
  if (status === 401 || status === 403) return new JudgeError('misconfigured', `${cause}; check the key`);
  if (status === 404) return new JudgeError('misconfigured', `${cause}; check the URL and the model`);
  return new JudgeError('rejected', cause);
}

async function answerOf(response: IncomingMessage): Promise<unknown> {
  const { statusCode = 0 } = response;
  if (statusCode >= 300) {
    response.destroy();
    throw failureOf(response, statusCode);
  }
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of response as AsyncIterable<Buffer>) {
    bytes += chunk.length;
    if (bytes > maxAnswerBytes) throw malformed('the answer is over 1 MiB');
    chunks.push(chunk);
  }
  try {
    return JSON.parse(new TextDecoder().decode(Buffer.concat(chunks)));
  } catch {
    throw malformed('the answer is not JSON');
  }
}

/** Posts JSON. It uses `node:http`, since `fetch` does not let the address be checked as it connects. */
export class Transport {
  private readonly agents: { http: http.Agent; https: https.Agent };
  private closed = false;

  constructor(private readonly allowed: AllowedRanges) {
    const options = { keepAlive: true, timeout: 4000, lookup: guardedLookup(allowed) };
    this.agents = { http: new http.Agent(options), https: new https.Agent(options) };
  }

  /** Tries again after a passing failure, while the time lasts. Rejects with a `JudgeError`. */
  async post(request: JudgeRequest, timeoutMs: number): Promise<unknown> {
    // A host that is an address is never looked up.
    if (refusalOf(request.url, this.allowed)) throw addressRefusal();
    const deadlineMs = performance.now() + timeoutMs;
    const signal = AbortSignal.timeout(timeoutMs);
    for (let attempt = 1; ; attempt++) {
      try {
        return await answerOf(await this.send(request, signal));
      } catch (error) {
        if (signal.aborted) throw timedOut(timeoutMs);
        const { code = 'no code' } = error as NodeJS.ErrnoException;
        const failure =
          error instanceof JudgeError
            ? error
            : new JudgeError('unreachable', `the connection failed (${code})`);
        const waitMs =
          failure.retryAfterMs ?? firstBackoffMs * 2 ** (attempt - 1) * (0.5 + Math.random() / 2);
        const hasTime = performance.now() + waitMs < deadlineMs;
        if (!failure.isTransient || attempt === maxAttempts || !hasTime || this.closed) throw failure;
        await sleep(waitMs);
      }
    }
  }

  /** Breaks off the calls under way. */
  close(): void {
    this.closed = true;
    for (const agent of Object.values(this.agents)) agent.destroy();
  }

  private send({ url, headers, body }: JudgeRequest, signal: AbortSignal): Promise<IncomingMessage> {
    if (this.closed) throw new JudgeError('unreachable', 'the service is stopping');
    const [client, agent] = url.protocol === 'https:' ? [https, this.agents.https] : [http, this.agents.http];
    const common = { 'content-type': 'application/json', accept: 'application/json', 'user-agent': 'Andon' };
    return new Promise((resolve, reject) => {
      client
        .request(url, { method: 'POST', agent, signal, headers: { ...common, ...headers } }, resolve)
        .on('error', reject)
        .end(JSON.stringify(body));
    });
  }
}
