// The parts of kafkajs 2.2.4 that it ships without types. The version is pinned for their sake.

declare module 'kafkajs/src/broker/index.js' {
  import type ConnectionPool from 'kafkajs/src/network/connectionPool.js';

  type ByTopic<Partition> = { topic: string; partitions: Partition[] }[];
  type Member = { groupId: string; memberId: string };
  type Producer = { transactionalId: string | null; producerId: string; producerEpoch: number };
  type Setting = { name: string; value: string };

  export default class Broker {
    constructor(options: {
      connectionPool: ConnectionPool;
      logger: unknown;
      allowAutoTopicCreation: boolean;
    });
    connectionPool: ConnectionPool;
    connect(): Promise<void>;
    apiVersions(): Promise<unknown>;
    metadata(topics: string[]): Promise<{
      brokers: { nodeId: number; host: string; port: number }[];
      topicMetadata: { partitionMetadata: { partitionId: number; leader: number }[] }[];
    }>;
    findGroupCoordinator(request: {
      groupId: string;
      coordinatorType: number;
    }): Promise<{ coordinator: { host: string; port: number } }>;
    listOffsets(request: {
      isolationLevel: number;
      topics: ByTopic<{ partition: number; timestamp: number }>;
    }): Promise<{ responses: ByTopic<{ partition: number; offset: string }> }>;
    offsetFetch(request: {
      groupId: string;
      topics: ByTopic<{ partition: number }>;
    }): Promise<{ responses: ByTopic<{ partition: number; offset: string }> }>;
    joinGroup(
      request: Member & {
        sessionTimeout: number;
        rebalanceTimeout: number;
        groupProtocols: { name: string; metadata: Buffer }[];
      },
    ): Promise<{
      generationId: number;
      leaderId: string;
      memberId: string;
      members: { memberId: string; memberMetadata: Buffer }[];
    }>;
    syncGroup(
      request: Member & {
        generationId: number;
        groupAssignment: { memberId: string; memberAssignment: Buffer }[];
      },
    ): Promise<{ memberAssignment: Buffer }>;
    heartbeat(request: Member & { groupGenerationId: number }): Promise<unknown>;
    offsetCommit(
      request: Member & { groupGenerationId: number; topics: ByTopic<{ partition: number; offset: number }> },
    ): Promise<unknown>;
    leaveGroup(request: Member): Promise<unknown>;
    initProducerId(request: {
      transactionalId: string | null;
      transactionTimeout: number;
    }): Promise<{ producerId: string; producerEpoch: number }>;
    addPartitionsToTxn(request: Producer & { topics: ByTopic<number> }): Promise<unknown>;
    addOffsetsToTxn(request: Producer & { groupId: string }): Promise<unknown>;
    txnOffsetCommit(
      request: Producer & { groupId: string; topics: ByTopic<{ partition: number; offset: number }> },
    ): Promise<unknown>;
    endTxn(request: Producer & { transactionResult: boolean }): Promise<unknown>;
    createTopics(request: {
      topics: { topic: string; numPartitions: number; replicationFactor: number; configEntries: Setting[] }[];
    }): Promise<unknown>;
    describeConfigs(request: { resources: { type: number; name: string }[] }): Promise<{
      resources: { configEntries: { configName: string; configValue: string; configSource: number }[] }[];
    }>;
    alterConfigs(request: {
      resources: { type: number; name: string; configEntries: Setting[] }[];
    }): Promise<unknown>;
  }
}

declare module 'kafkajs/src/network/connectionPool.js' {
  import type Encoder from 'kafkajs/src/protocol/encoder.js';

  export interface Request {
    apiKey: number;
    apiVersion: number;
    apiName: string;
    encode(): Promise<Encoder>;
  }
  export interface Response<Answer> {
    decode(payload: Buffer): Promise<Answer>;
    parse(answer: Answer): Promise<Answer>;
  }
  export default class ConnectionPool {
    constructor(options: Record<string, unknown>);
    pool: { requestQueue: { pending: unknown[]; scheduleCheckPendingRequests(): void } }[];
    send<Answer>(exchange: { request: Request; response: Response<Answer> }): Promise<Answer>;
  }
}

declare module 'kafkajs/src/protocol/encoder.js' {
  export default class Encoder {
    constructor(initialBytes?: number);
    writeInt16(value: number): this;
    writeInt32(value: number): this;
    writeString(value: string | null): this;
    writeBytes(value: Buffer): this;
  }
}

declare module 'kafkajs/src/protocol/decoder.js' {
  export default class Decoder {
    constructor(buffer: Buffer);
    readInt16(): number;
    readInt32(): number;
    readInt64(): { toString(): string };
    readString(): string | null;
    readBytes(): Buffer | null;
    readArray<Item>(read: () => Item): Item[];
  }
}

declare module 'kafkajs/src/protocol/error.js' {
  const errors: { createErrorFromCode(code: number): Error };
  export default errors;
}

declare module 'kafkajs/src/protocol/requests/fetch/v11/request.js' {
  import type { Request } from 'kafkajs/src/network/connectionPool.js';

  export default function fetchRequest(request: {
    replicaId: number;
    maxWaitTime: number;
    minBytes: number;
    maxBytes: number;
    topics: { topic: string; partitions: { partition: number; fetchOffset: number; maxBytes: number }[] }[];
  }): Request;
}

declare module 'kafkajs/src/protocol/requests/produce/v7/response.js' {
  import type { Response } from 'kafkajs/src/network/connectionPool.js';

  const response: Response<unknown>;
  export default response;
}

declare module 'kafkajs-snappy' {
  export default function snappy(): { decompress(bytes: Buffer): Promise<Buffer> };
}
