import type { Topic } from '@andon/schemas/topics';
import type { StreamContext } from '../context.js';
import type { Running } from '../contract.js';
import type { TopicPartition } from '../kafka/client.js';
import { ignoreStop, type Scope, scope, scoped, unlessAborted } from '../waiting.js';
import { keyOf } from './assignment.js';
import { Membership } from './membership.js';

/** The right to work on one partition. */
export interface Claim {
  topic: Topic;
  partition: number;
  /** Aborted when the partition goes to another member, or this one stops. */
  signal: AbortSignal;
  /** Waits for the coordinator's word that the partition is still ours. */
  confirm(): Promise<void>;
  /** Commits the group's offset outside any transaction. */
  commit(offset: number): Promise<void>;
  /** Times a batch, and reports it as a problem if it hangs. */
  handling<Result>(records: number, lag: number, work: () => Promise<Result>): Promise<Result>;
}

interface GroupOptions {
  name: string;
  topics: Topic[];
  work(claim: Claim): Promise<void>;
}

const stuckAfterMs = 60_000;

export const groupIdOf = ({ settings }: StreamContext, name: string): string =>
  `${settings.topicPrefix}.${name}`;

/** Waits for the topics to exist. */
export function partitionCounts(
  context: StreamContext,
  topics: Topic[],
  parent: AbortSignal,
): Promise<number[]> {
  return scoped(parent, (signal) => {
    const client = context.client(signal);
    return context.troubles.persist('find the topics', signal, () =>
      Promise.all(topics.map(async (topic) => (await client.leaders(context.nameOf(topic))).length)),
    );
  });
}

async function workOn(
  context: StreamContext,
  options: GroupOptions,
  claim: Omit<Claim, 'handling'>,
): Promise<void> {
  const { metrics, troubles } = context;
  const labels = { consumer: options.name, topic: claim.topic.name };
  const lagLabels = { ...labels, partition: claim.partition };
  const handling: Claim['handling'] = async (records, lag, work) => {
    let unstuck: (() => void) | undefined;
    const timer = setTimeout(() => {
      unstuck = troubles.report(`${options.name} is stuck on a batch of ${labels.topic}`);
    }, stuckAfterMs);
    metrics.lag.set(lagLabels, lag + records);
    const observe = metrics.batchSeconds.startTimer(labels);
    try {
      const result = await work();
      if (records > 0) observe();
      metrics.records.inc(labels, records);
      metrics.lag.set(lagLabels, lag);
      return result;
    } finally {
      clearTimeout(timer);
      unstuck?.();
    }
  };
  await options.work({ ...claim, handling }).catch(ignoreStop);
  metrics.lag.remove(lagLabels);
}

/** Runs `work` for each partition that the group gives this member. Resolves at the first assignment. */
export async function runGroup(
  context: StreamContext,
  options: GroupOptions,
  parent: AbortSignal,
): Promise<Running> {
  const topics = new Map(options.topics.map((topic) => [context.nameOf(topic), topic]));
  const groupId = groupIdOf(context, options.name);
  const lifetime = scope(parent);
  const owned = new Map<string, Scope>();
  const workers = new Map<string, Promise<void>>();
  let joined = () => {};

  function start({ topic: name, partition }: TopicPartition): void {
    const key = keyOf({ topic: name, partition });
    const topic = topics.get(name);
    if (!topic || owned.has(key)) return;
    const { signal, end } = scope(lifetime.signal);
    owned.set(key, { signal, end });
    const commit = (offset: number) => membership.commit({ topic: name, partition }, offset);
    const claim = { topic, partition, signal, commit, confirm: () => membership.confirm(signal) };
    // A partition that comes straight back waits for its last batch under the old claim.
    const previous = workers.get(key);
    const begin = () => workOn(context, options, claim);
    workers.set(key, previous ? previous.then(begin) : begin());
  }

  const membership = new Membership(context, groupId, [...topics.keys()], (partitions) => {
    const kept = new Set(partitions.map(keyOf));
    for (const [key, { end }] of owned) {
      if (kept.has(key)) continue;
      owned.delete(key);
      end();
    }
    partitions.forEach(start);
    context.log.info({ group: groupId, partitions: partitions.length }, 'Took its share of the partitions');
    joined();
  });

  let stopped: Promise<void> | undefined;
  function stop(): Promise<void> {
    lifetime.end();
    stopped ??= Promise.all(workers.values()).then(() => membership.leave());
    return stopped;
  }

  const inGroup = context.troubles.report(`not yet in group ${groupId}`);
  try {
    await unlessAborted(
      lifetime.signal,
      new Promise<void>((resolve) => {
        joined = resolve;
        membership.start();
      }),
    );
    return { stop };
  } catch (error) {
    await stop();
    throw error;
  } finally {
    inGroup();
  }
}
