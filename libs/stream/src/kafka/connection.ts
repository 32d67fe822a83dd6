import net from 'node:net';
import tls from 'node:tls';
import type { SASLOptions } from 'kafkajs';
import Broker from 'kafkajs/src/broker/index.js';
import ConnectionPool from 'kafkajs/src/network/connectionPool.js';
import { patched } from './patches.js';

export interface Address {
  host: string;
  port: number;
}

export interface KafkaAccess {
  brokers: Address[];
  tls?: tls.ConnectionOptions;
  sasl?: SASLOptions;
}

/** Failures are reported once, by whoever waits on them. */
const ignore = () => {};
const silent = { namespace: () => silent, debug: ignore, info: ignore, warn: ignore, error: ignore };
const connectTimeoutMs = 5000;

export class ConnectionLost extends Error {
  override readonly name = 'ConnectionLost';
  readonly retriable = true;
}

/** One socket to one broker. It is never reopened, and closing it fails its requests at once. */
export class Connection {
  readonly #label: string;
  readonly #broker: Broker;
  readonly #connected: Promise<void>;
  readonly #inFlight = new Set<(error: Error) => void>();
  #socket: net.Socket | undefined;
  #lost: ConnectionLost | undefined;

  constructor({ host, port }: Address, access: KafkaAccess, clientId: string) {
    this.#label = `${host}:${port}`;
    const socketFactory = ({ onConnect }: { onConnect(): void }) => {
      if (this.#lost) throw this.#lost;
      this.#socket = access.tls
        ? tls.connect({ host, port, ...(!net.isIP(host) && { servername: host }), ...access.tls }, onConnect)
        : net.connect({ host, port }, onConnect);
      return this.#socket
        .setNoDelay(true)
        .setKeepAlive(true, 60_000)
        .on('error', (error: NodeJS.ErrnoException) => this.close(error.message || String(error.code)))
        .on('end', () => this.close('the broker closed the connection'));
    };
    const connectionPool = new ConnectionPool({
      host,
      port,
      clientId,
      socketFactory,
      sasl: access.sasl,
      logger: silent,
      connectionTimeout: connectTimeoutMs,
      // kafkajs would poll for late answers ten times a second; `request` sets one timer instead.
      enforceRequestTimeout: false,
    });
    this.#broker = new Broker({
      connectionPool: patched(connectionPool),
      logger: silent,
      allowAutoTopicCreation: false,
    });
    this.#connected = this.#broker.connect();
    this.#connected.catch((error: Error) => this.close(error.message));
  }

  get open(): boolean {
    return !this.#lost;
  }

  request<Answer>(send: (broker: Broker) => Promise<Answer>, timeoutMs: number): Promise<Answer> {
    if (this.#lost) return Promise.reject(this.#lost);
    const timer = setTimeout(() => this.close(`no answer within ${timeoutMs} ms`), timeoutMs);
    let fail: (error: Error) => void;
    return new Promise<Answer>((resolve, reject) => {
      fail = reject;
      this.#inFlight.add(fail);
      this.#connected.then(() => send(this.#broker)).then(resolve, reject);
    }).finally(() => {
      clearTimeout(timer);
      this.#inFlight.delete(fail);
    });
  }

  close(reason: string): void {
    if (this.#lost) return;
    this.#lost = new ConnectionLost(`Kafka at ${this.#label}: ${reason}`);
    for (const fail of this.#inFlight) fail(this.#lost);
    // With an error, so that kafkajs clears its own timers and requests.
    this.#socket?.destroy(this.#lost);
  }
}
