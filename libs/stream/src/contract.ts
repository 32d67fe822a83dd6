import type { Topic } from '@andon/schemas/topics';

/** A record to write. A null value is a tombstone. Build one with `outgoing`. */
export interface Outgoing {
  topic: Topic;
  key: string;
  value: unknown;
}

export const outgoing = <Value>(
  topic: Topic<Value>,
  key: string,
  value: NoInfer<Value> | null,
): Outgoing => ({
  topic,
  key,
  value,
});

export interface Incoming<Value> {
  key: string;
  value: Value;
  partition: number;
  offset: number;
  timestampMs: number;
}

export interface Publisher {
  /**
   * Resolves once every record is acknowledged by all in-sync replicas. Calls made during a send share the next
   * one. Rejects with a `StreamError`: `unavailable` within about 3 s, `overloaded` or `too_large` at once.
   */
  publish(records: Outgoing[]): Promise<void>;
  /** Writes bytes as they are, to send a dead letter again. */
  publishRaw(topic: Topic, key: Uint8Array | null, value: Uint8Array | null): Promise<void>;
}

export interface Running {
  stop(): Promise<void>;
}

/** Committed records of one partition, in order. Null values are tombstones. */
export interface Batch<Value> {
  partition: number;
  records: Incoming<Value | null>[];
  /** Where to go on, past transaction markers and aborted or compacted records. A batch may hold no record. */
  nextOffset: number;
}

export interface ReadOptions<Value> {
  topic: Topic<Value>;
  /** Offsets are indexed by partition. */
  from: 'beginning' | 'end' | number[];
  /** Awaited before the partition's next batch. Records that cannot be decoded are logged and left out. */
  onBatch(batch: Batch<Value>): void | Promise<void>;
}

export interface ScanOptions<Value> {
  topic: Topic<Value>;
  /** Each partition starts at its first record from this time on. */
  sinceMs: number;
  /** Records with other keys are not even decoded. */
  keyPrefix: string;
  signal: AbortSignal;
}

export interface Follower extends Running {
  /** Resolves once all that was committed before the call has been handed over. */
  catchUp(): Promise<void>;
}

/** State of one input partition, kept in the same-numbered partition of a compacted topic. */
export interface Store<Value> {
  /** Do not change what it returns: only `set` is written to the topic, and undone after a throw. */
  get(key: string): Value | undefined;
  set(key: string, value: Value): void;
  /** Writes a tombstone. */
  delete(key: string): void;
  /** Drops the entry from memory only, for state that the topic's retention removes. */
  forget(key: string): void;
  /** The entry written longest ago comes first. */
  entries(): IterableIterator<[string, Value]>;
  readonly size: number;
}

export interface StoreOptions<Value> {
  topic: Topic<Value>;
  /** Restores only so many of the partition's last offsets, which keeps restart time flat. */
  restoreLast?: number;
}

export interface PartitionContext {
  partition: number;
  /** The restored store for one of the processor's `stores`. */
  store<Value>(topic: Topic<Value>): Store<Value>;
}

/** Collects a batch's effects. They commit in one transaction with the stores' changes and the offset. */
export interface Effects {
  /** Encodes at once, so a value that breaks its schema or is too large throws here. */
  emit(record: Outgoing): void;
  /** Gives up on an input record. */
  deadLetter(record: Incoming<unknown>, reason: string): void;
  nowMs: number;
}

export interface PartitionHandler<Value> {
  /** For a batch's I/O, before any record is handled. Heartbeats go on meanwhile. A throw retries the batch. */
  prepare?(records: Incoming<Value>[]): Promise<void>;
  /** A throw undoes this record's emits and store writes and sends it to the dead-letter topic. */
  handle(record: Incoming<Value>, effects: Effects): void;
  /** Called after a batch's last record. */
  finish?(effects: Effects): void;
  /** Called every `tickMs`, never during a batch, also when no record comes. With no effect, no transaction. */
  tick?(effects: Effects): void;
  /** The partition was lost or is about to be restored again. */
  close?(): void;
}

export interface ProcessorOptions<Value> {
  /** Names the consumer group and the transactional ids. */
  name: string;
  input: Topic<Value>;
  stores?: StoreOptions<unknown>[];
  tickMs?: number;
  /** Under steady traffic, batches come this far apart, unless there is a backlog. */
  gatherMs?: number;
  /** Records whose first field holds this text are passed over without being decoded. */
  ignoring?: string;
  /** Called after each restore. What the handler derives from its stores is dropped with it after any failure. */
  open(context: PartitionContext): PartitionHandler<Value>;
}

export interface SinkBatch extends Batch<unknown> {
  topic: Topic;
}

/** A consumer group whose offsets are kept by the caller, with what it writes. */
export interface SinkOptions {
  name: string;
  topics: Topic[];
  /** As for a processor. */
  gatherMs?: number;
  /** Asked on assignment and after a failed write. 0 means the beginning. */
  startOffset(topic: Topic, partition: number): Promise<number>;
  /**
   * `fromOffset` is where this batch follows on: the start offset or the previous `nextOffset`. A throw is retried
   * with backoff for ever, from `startOffset`. Records that cannot be decoded are left out.
   */
  write(batch: SinkBatch & { fromOffset: number }): Promise<void>;
}

/** A consumer group whose offsets are kept by Kafka. It needs no right to write. */
export interface ConsumerOptions<Value> {
  name: string;
  topic: Topic<Value>;
  /** Where to start in a partition for which the group has no offset. */
  from: 'beginning' | 'end';
  /** At least once, and in order within a partition. A throw is retried with backoff for ever. */
  onRecord(record: Incoming<Value>): void | Promise<void>;
}

export interface Stream {
  /** Creates missing topics, brings their settings up to date and registers schemas. Safe to repeat. */
  provision(): Promise<void>;
  /** Each publisher has its own connection and queue, so that one kind of traffic cannot delay another. */
  publisher(name: string): Publisher;
  /** Reads every partition with no consumer group. Resolves once it has caught up; reconnects by itself. */
  follow<Value>(options: ReadOptions<Value>): Promise<Follower>;
  /** Reads every partition up to its present end, with no consumer group. */
  read<Value>(options: ReadOptions<Value>): Promise<void>;
  /** Gives one partition after another, a few records at a time. For a caller who waits: an outage fails it. */
  scan<Value>(options: ScanOptions<Value>): AsyncIterable<AsyncIterable<Incoming<Value>[]>>;
  /** Runs an exactly-once processor. */
  process<Value>(options: ProcessorOptions<Value>): Promise<Running>;
  sink(options: SinkOptions): Promise<Running>;
  consume<Value>(options: ConsumerOptions<Value>): Promise<Running>;
  /** By partition, the offset after everything acknowledged before this call. Cheap enough for every read. */
  endOffsets(topic: Topic): Promise<number[]>;
  partitionOf(topic: Topic, key: string): Promise<number>;
  /** By partition, how many offsets the named processor has still to handle. */
  lag(processorName: string, input: Topic): Promise<number[]>;
  /** Why this process cannot do its work now: no broker, not in its group, restoring, stuck. Empty when ready. */
  problems(): string[];
  /** Finishes work in flight, then stops everything started from this stream. */
  close(): Promise<void>;
}

export class StreamError extends Error {
  override readonly name = 'StreamError';

  constructor(
    readonly code: 'unavailable' | 'overloaded' | 'too_large',
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}
