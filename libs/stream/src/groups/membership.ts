import kafkajs from 'kafkajs';
import type { StreamContext } from '../context.js';
import { type Client, errorType, type TopicPartition } from '../kafka/client.js';
import { ignoreStop, pause, scope, unlessAborted } from '../waiting.js';
import { assign, keyOf } from './assignment.js';

const { MemberAssignment, MemberMetadata } = kafkajs.AssignerProtocol;
const noData = Buffer.alloc(0);

/**
 * One member of a consumer group. It sends heartbeats on a connection of its own, whatever the partitions are
 * doing, and they go on working through a rebalance: fencing, not the group, keeps two owners from both writing.
 */
export class Membership {
  readonly #lifetime = scope();
  readonly #client: Client;
  readonly #heartbeatMs: number;
  #memberId = '';
  #generation: number | undefined;
  #owned: TopicPartition[] = [];

  constructor(
    private readonly context: StreamContext,
    private readonly groupId: string,
    private readonly topics: string[],
    private readonly onAssignment: (partitions: TopicPartition[]) => void,
  ) {
    this.#client = context.client(this.#lifetime.signal);
    this.#heartbeatMs = Math.min(context.settings.sessionTimeoutMs / 4, 500);
  }

  start(): void {
    const { signal } = this.#lifetime;
    this.context.troubles
      .persist(`stay in group ${this.groupId}`, signal, async (recovered) => {
        for (;;) {
          await (this.#generation === undefined ? this.#join() : this.#heartbeat()).catch((error) =>
            this.#rejoinAfter(error),
          );
          recovered();
          if (this.#generation !== undefined) await pause(this.#heartbeatMs, signal);
        }
      })
      .catch(ignoreStop);
  }

  /** Resolves once the coordinator has said that the present assignment stands. */
  async confirm(signal: AbortSignal): Promise<void> {
    for (;;) {
      const generation = this.#generation;
      const stands =
        generation !== undefined &&
        (await unlessAborted(
          signal,
          this.#heartbeat().then(
            () => true,
            () => false,
          ),
        ));
      signal.throwIfAborted();
      if (stands && generation === this.#generation) return;
      await pause(100, signal);
    }
  }

  async commit({ topic, partition }: TopicPartition, offset: number): Promise<void> {
    const { groupId } = this;
    const member = { groupId, memberId: this.#memberId, groupGenerationId: this.#generation ?? -1 };
    const topics = [{ topic, partitions: [{ partition, offset }] }];
    await this.#client.atCoordinator('group', groupId, (broker) =>
      broker.offsetCommit({ ...member, topics }),
    );
  }

  /** Tells the group, so that the others need not wait for the session to time out. */
  async leave(): Promise<void> {
    this.#lifetime.end();
    if (!this.#memberId) return;
    const { groupId } = this;
    const memberId = this.#memberId;
    const { signal, end } = scope();
    const timer = setTimeout(end, 1000);
    await this.context
      .client(signal)
      .atCoordinator('group', groupId, (broker) => broker.leaveGroup({ groupId, memberId }))
      .catch((err) => this.context.log.debug({ err }, `Could not leave group ${groupId}`));
    clearTimeout(timer);
    end();
  }

  #rejoinAfter(error: unknown): void {
    const type = errorType(error);
    if (type === 'UNKNOWN_MEMBER_ID') {
      this.context.log.warn(`Dropped from group ${this.groupId} for answering too late; joining again`);
      this.#memberId = '';
      if (this.#owned.length > 0) this.#own([]);
    } else if (type !== 'REBALANCE_IN_PROGRESS' && type !== 'ILLEGAL_GENERATION') {
      throw error;
    }
    this.#generation = undefined;
  }

  #heartbeat(): Promise<unknown> {
    const { groupId } = this;
    const request = { groupId, memberId: this.#memberId, groupGenerationId: this.#generation ?? -1 };
    return this.#client.atCoordinator('group', groupId, (broker) => broker.heartbeat(request));
  }

  async #join(): Promise<void> {
    const { groupId, topics } = this;
    const sessionTimeout = this.context.settings.sessionTimeoutMs;
    // Live members rejoin within a heartbeat, so a restarted copy need not wait out its predecessor's session.
    const rebalanceTimeout = Math.max(Math.round(sessionTimeout * 0.3), 1000);
    const userData = Buffer.from(this.#owned.map(keyOf).join(','));
    const groupProtocols = [
      { name: 'andon-sticky', metadata: MemberMetadata.encode({ version: 0, topics, userData }) },
    ];
    const request = { groupId, memberId: this.#memberId, sessionTimeout, rebalanceTimeout, groupProtocols };
    const { generationId, leaderId, memberId, members } = await this.#client.atCoordinator(
      'group',
      groupId,
      (broker) => broker.joinGroup(request),
      sessionTimeout,
    );
    this.#memberId = memberId;
    const groupAssignment = leaderId === memberId ? await this.#shareOut(members) : [];
    const { memberAssignment } = await this.#client.atCoordinator(
      'group',
      groupId,
      (broker) => broker.syncGroup({ groupId, generationId, memberId, groupAssignment }),
      sessionTimeout,
    );
    this.#generation = generationId;
    this.#own(
      Object.entries(MemberAssignment.decode(memberAssignment)?.assignment ?? {}).flatMap(
        ([topic, partitions]) => partitions.map((partition) => ({ topic, partition })),
      ),
    );
  }

  async #shareOut(members: { memberId: string; memberMetadata: Buffer }[]) {
    const partitions: TopicPartition[] = [];
    for (const topic of this.topics) {
      partitions.push(...(await this.#client.leaders(topic)).map((_, partition) => ({ topic, partition })));
    }
    const claims = members.map(({ memberId, memberMetadata }) => ({
      memberId,
      owned: MemberMetadata.decode(memberMetadata)?.userData.toString().split(',').filter(Boolean) ?? [],
    }));
    return [...assign(partitions, claims)].map(([memberId, given]) => {
      const assignment: Record<string, number[]> = {};
      for (const { topic, partition } of given) assignment[topic] = [...(assignment[topic] ?? []), partition];
      return {
        memberId,
        memberAssignment: MemberAssignment.encode({ version: 0, assignment, userData: noData }),
      };
    });
  }

  #own(partitions: TopicPartition[]): void {
    this.#owned = partitions;
    this.onAssignment(partitions);
  }
}
