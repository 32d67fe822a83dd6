import { text } from 'node:stream/consumers';
import { createParser } from 'eventsource-parser';
import type { Status } from '../api.js';
import type { ConfigListener } from '../backend.js';
import type { AndonError } from '../errors.js';
import { sleep } from '../waiting.js';
import type { GatewayHttp } from './http.js';

/** The stream has a heartbeat every second. With these, a kill-switch arrives within 5 s even if it goes silent. */
const silenceMs = 2500;
const pollEveryMs = 2000;
const maxReconnectMs = 15_000;

const jittered = (ms: number): number => ms * (0.75 + Math.random() / 4);

/** Follows the gateway's event stream, and polls whenever that is down. */
export class ConfigFeed {
  private readonly stopping = new AbortController();
  private readonly patience = { signal: this.stopping.signal, background: true };
  private isStreaming = false;
  private isReachable = false;
  private isPolling = false;
  private etag: string | undefined;

  constructor(
    private readonly http: GatewayHttp,
    private readonly listener: ConfigListener,
  ) {
    // Both loops end only by being stopped, which rejects.
    this.keepStreaming().catch(() => {});
    this.keepPolling().catch(() => {});
  }

  connection(): Status['connection'] {
    if (this.stopping.signal.aborted) return 'offline';
    return this.isStreaming ? 'streaming' : this.isReachable ? 'polling' : 'offline';
  }

  stop(): void {
    this.stopping.abort();
  }

  private async keepStreaming(): Promise<void> {
    for (let failures = 0; ; failures++) {
      // Polling reports the trouble, if there is more to it than a proxy that cannot stream.
      await this.stream().catch(() => {});
      this.stopping.signal.throwIfAborted();
      if (this.isStreaming) {
        this.isStreaming = false;
        failures = 0;
        void this.poll();
      }
      await sleep(jittered(Math.min(250 * 2 ** failures, maxReconnectMs)), this.patience);
    }
  }

  private stream(): Promise<void> {
    const parser = createParser({
      onEvent: ({ event, data }) => {
        if (event !== 'config') return;
        this.listener.onConfig(JSON.parse(data));
        this.isStreaming = this.isReachable = true;
        this.etag = undefined;
      },
    });
    const call = { path: '/v1/config/stream', headers: { accept: 'text/event-stream' }, idleMs: silenceMs };
    return this.http.exchange({ ...call, ...this.patience }, async (response) => {
      for await (const chunk of response.setEncoding('utf8')) parser.feed(chunk);
    });
  }

  private async keepPolling(): Promise<void> {
    for (;;) {
      if (!this.isStreaming) await this.poll();
      await sleep(jittered(pollEveryMs), this.patience);
    }
  }

  private async poll(): Promise<void> {
    if (this.isPolling) return;
    this.isPolling = true;
    const headers = this.etag ? { 'if-none-match': this.etag } : undefined;
    try {
      await this.http.exchange(
        { path: '/v1/config', headers, idleMs: silenceMs, ...this.patience },
        async (response) => {
          const body = await text(response);
          // A stream that has opened meanwhile may have brought something newer.
          if (response.statusCode === 304 || this.isStreaming) return;
          this.listener.onConfig(JSON.parse(body));
          this.etag = response.headers.etag;
        },
      );
      this.isReachable = true;
    } catch (error) {
      if (this.isStreaming || this.stopping.signal.aborted) return;
      this.isReachable = false;
      this.listener.onFailure(error as AndonError);
    } finally {
      this.isPolling = false;
    }
  }
}
