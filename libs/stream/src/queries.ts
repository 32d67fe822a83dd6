import type { Topic } from '@andon/schemas/topics';
import type { StreamContext } from './context.js';
import { groupIdOf } from './groups/group.js';
import type { Client } from './kafka/client.js';
import { committedOffsets, listOffsets } from './kafka/offsets.js';
import { partitionFor } from './kafka/partitioner.js';
import { PromptClient } from './prompt-client.js';

/** Questions about topics, answered or refused within a few seconds. */
export class Queries {
  readonly #prompt: PromptClient;
  /** By topic: the latest request for end offsets, which callers may share until it has been sent. */
  readonly #ends = new Map<string, { answer: Promise<number[]>; sent: boolean }>();

  constructor(
    private readonly context: StreamContext,
    signal: AbortSignal,
  ) {
    this.#prompt = new PromptClient(context, signal);
  }

  async endOffsets(topic: Topic): Promise<number[]> {
    const name = this.context.nameOf(topic);
    const latest = this.#ends.get(name);
    if (latest && !latest.sent) return [...(await latest.answer)];
    // An answer already on its way may predate the caller's write. If it fails, though, so would the next.
    const request = {
      sent: false,
      answer: Promise.resolve(latest?.answer).then(() => {
        request.sent = true;
        return this.#ask((client) => listOffsets(client, name, 'end'));
      }),
    };
    this.#ends.set(name, request);
    try {
      return [...(await request.answer)];
    } finally {
      if (this.#ends.get(name) === request) this.#ends.delete(name);
    }
  }

  async partitionOf(topic: Topic, key: string): Promise<number> {
    const leaders = await this.#ask((client) => client.leaders(this.context.nameOf(topic)));
    return partitionFor(Buffer.from(key), leaders.length);
  }

  lag(processorName: string, input: Topic): Promise<number[]> {
    const name = this.context.nameOf(input);
    return this.#ask(async (client) => {
      const committed = await committedOffsets(client, groupIdOf(this.context, processorName), name);
      const starts = await listOffsets(client, name, 'start');
      const ends = await listOffsets(client, name, 'end');
      return ends.map((end, at) => Math.max(end - Math.max(committed[at] ?? 0, starts[at] ?? 0), 0));
    });
  }

  #ask<Answer>(question: (client: Client) => Promise<Answer>): Promise<Answer> {
    return this.#prompt.run((client) => client.retrying(() => question(client)));
  }
}
