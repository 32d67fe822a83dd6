import type Broker from 'kafkajs/src/broker/index.js';
import { pause } from '../waiting.js';
import { type Address, Connection, ConnectionLost, type KafkaAccess } from './connection.js';

export interface TopicPartition {
  topic: string;
  partition: number;
}

type Send<Answer> = (broker: Broker) => Promise<Answer>;

const requestTimeoutMs = 10_000;
const retryForMs = 5000;
const coordinatorTypes = { group: 0, transaction: 1 };

/** The protocol's name for an error that a broker answered with. */
export const errorType = (error: unknown): unknown =>
  error instanceof Error && 'type' in error ? error.type : undefined;

const isTransient = (error: unknown): boolean =>
  error instanceof Error && 'retriable' in error && error.retriable === true;

export const labelOf = ({ host, port }: Address): string => `${host}:${port}`;

/**
 * Routes requests to leaders and coordinators. A broker answers a connection's requests one at a time, so each
 * reader, producer and group member has its own client. It is closed by its signal.
 */
export class Client {
  readonly #connections = new Map<string, Connection>();
  readonly #leaders = new Map<string, Promise<Address[]>>();
  readonly #coordinators = new Map<string, Promise<Address>>();
  #known: Address[] = [];
  #turn = 0;
  /** The latest failure that `retrying` passed over. */
  lastError: unknown;

  constructor(
    private readonly access: KafkaAccess,
    private readonly clientId: string,
    readonly signal: AbortSignal,
  ) {
    signal.addEventListener('abort', () => {
      for (const connection of this.#connections.values()) connection.close('closed');
    });
  }

  async at<Answer>(address: Address, send: Send<Answer>, waitMs = 0): Promise<Answer> {
    this.signal.throwIfAborted();
    let connection = this.#connections.get(labelOf(address));
    if (!connection?.open) {
      connection = new Connection(address, this.access, this.clientId);
      this.#connections.set(labelOf(address), connection);
    }
    try {
      return await connection.request(send, requestTimeoutMs + waitMs);
    } catch (error) {
      if (errorType(error) !== 'CONCURRENT_TRANSACTIONS') this.#forgetRoutes();
      throw error;
    }
  }

  /** Asks the broker that answered last, and the others in turn if it no longer does. */
  async anywhere<Answer>(send: Send<Answer>): Promise<Answer> {
    const candidates = [
      ...new Map([...this.access.brokers, ...this.#known].map((a) => [labelOf(a), a])).values(),
    ];
    const first = this.#turn % candidates.length;
    let failure: unknown;
    for (const address of [...candidates.slice(first), ...candidates.slice(0, first)]) {
      try {
        return await this.at(address, send);
      } catch (error) {
        if (errorType(error)) throw error;
        failure = error;
        this.#turn = candidates.indexOf(address) + 1;
      }
    }
    throw failure;
  }

  /** Indexed by partition. */
  leaders(topic: string): Promise<Address[]> {
    return this.#cached(this.#leaders, topic, async () => {
      const { brokers, topicMetadata } = await this.anywhere((broker) => broker.metadata([topic])).catch(
        (error) => {
          if (errorType(error) === 'UNKNOWN_TOPIC_OR_PARTITION')
            error.message = `Topic ${topic} does not exist; \`andon init\` creates it`;
          else if (errorType(error)) error.message = `Topic ${topic}: ${error.message}`;
          throw error;
        },
      );
      this.#known = brokers;
      return topicMetadata
        .flatMap(({ partitionMetadata }) => partitionMetadata)
        .sort((a, b) => a.partitionId - b.partitionId)
        .map(({ leader, partitionId }) => {
          const address = brokers.find(({ nodeId }) => nodeId === leader);
          if (!address) throw new ConnectionLost(`Partition ${partitionId} of ${topic} has no leader`);
          return address;
        });
    });
  }

  async leader({ topic, partition }: TopicPartition): Promise<Address> {
    const address = (await this.leaders(topic))[partition];
    if (!address) throw new Error(`Topic ${topic} has no partition ${partition}`);
    return address;
  }

  async atCoordinator<Answer>(
    kind: keyof typeof coordinatorTypes,
    id: string,
    send: Send<Answer>,
    waitMs = 0,
  ): Promise<Answer> {
    const address = await this.#cached(this.#coordinators, `${kind} ${id}`, async () => {
      const request = { groupId: id, coordinatorType: coordinatorTypes[kind] };
      return (await this.anywhere((broker) => broker.findGroupCoordinator(request))).coordinator;
    });
    return this.at(address, send, waitMs);
  }

  /** Repeats a request that is safe to repeat, for as long as a change of leader should take. */
  async retrying<Answer>(attempt: () => Promise<Answer>): Promise<Answer> {
    const giveUpAtMs = performance.now() + retryForMs;
    // Starts low, because a transaction often has to wait a moment for the markers of the one before.
    for (let delayMs = 1; ; delayMs = Math.min(delayMs * 1.5, 200)) {
      try {
        return await attempt();
      } catch (error) {
        const passing = isTransient(error) || errorType(error) === 'CONCURRENT_TRANSACTIONS';
        if (!passing || this.signal.aborted || performance.now() > giveUpAtMs) throw error;
        this.lastError = error;
        await pause(delayMs, this.signal);
      }
    }
  }

  #forgetRoutes(): void {
    this.#leaders.clear();
    this.#coordinators.clear();
  }

  #cached<Route>(
    cache: Map<string, Promise<Route>>,
    key: string,
    find: () => Promise<Route>,
  ): Promise<Route> {
    let route = cache.get(key);
    if (!route) {
      route = find();
      cache.set(key, route);
      route.catch(() => cache.delete(key));
    }
    return route;
  }
}
