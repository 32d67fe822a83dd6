import { type IncomingMessage, request as requestHttp } from 'node:http';
import { request as requestHttps } from 'node:https';
import { text } from 'node:stream/consumers';
import { AndonError, isTransient, messageOf } from '../errors.js';
import { isObject, parseLeniently } from '../json.js';
import { type Patience, sleep } from '../waiting.js';

interface Call extends Patience {
  path: string;
  /** JSON, which makes it a POST. */
  body?: string;
  headers?: Record<string, string>;
  /** The longest silence, from connecting to the last byte. */
  idleMs: number;
}

function refusalOf(status: number, body: unknown): AndonError {
  const { error, message, details } = isObject(body) ? body : ({} as Record<string, unknown>);
  const code = typeof error === 'string' ? error : 'unexpected_reply';
  const cause = typeof message === 'string' ? `: ${message}` : '.';
  return new AndonError(code, `The gateway answered ${status}${cause}`, { status, details });
}

/** On node:http, because a request made with fetch cannot be kept from holding the process open. */
export class GatewayHttp {
  constructor(
    private readonly url: string,
    private readonly apiKey: string,
  ) {}

  /** Rejects with the signal's reason or an `AndonError`. */
  async exchange<Value>(call: Call, read: (response: IncomingMessage) => Promise<Value>): Promise<Value> {
    try {
      const response = await this.send(call);
      const status = response.statusCode ?? 0;
      if (status >= 300 && status !== 304) throw refusalOf(status, parseLeniently(await text(response)));
      return await read(response);
    } catch (cause) {
      call.signal?.throwIfAborted();
      if (cause instanceof AndonError) throw cause;
      const why = messageOf(cause) || (cause as NodeJS.ErrnoException).code;
      throw new AndonError('unreachable', `No usable answer from ${new URL(this.url).origin}: ${why}`, {
        cause,
      });
    }
  }

  /** For requests that are safe to repeat. */
  async json<Value>(call: Call, tries = 1): Promise<Value> {
    for (let tried = 1; ; tried++) {
      try {
        return await this.exchange(call, async (response) => JSON.parse(await text(response)));
      } catch (error) {
        if (tried >= tries || !isTransient(error)) throw error;
        await sleep(50 * 3 ** tried, call);
      }
    }
  }

  private send({ path, body, headers, idleMs, signal, background }: Call): Promise<IncomingMessage> {
    return new Promise((resolve, reject) => {
      const request = (this.url.startsWith('https:') ? requestHttps : requestHttp)(this.url + path, {
        method: body === undefined ? 'GET' : 'POST',
        headers: {
          authorization: `Bearer ${this.apiKey}`,
          ...(body !== undefined && { 'content-type': 'application/json' }),
          ...headers,
        },
        timeout: idleMs,
        signal,
      });
      if (background) request.on('socket', (socket) => socket.unref());
      request.on('timeout', () => request.destroy(new Error(`silence for ${idleMs} ms`)));
      request.on('response', resolve).on('error', reject).end(body);
    });
  }
}
