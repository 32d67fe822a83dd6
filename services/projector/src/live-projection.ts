import { type Database, hasReached, type Offsets, readOffsets } from '@andon/database';
import type { Logger } from '@andon/service';
import type { Running, SinkOptions, Stream } from '@andon/stream';
import type { Counters } from './counters.js';
import type { Projection } from './projections/projection.js';
import { applyBatch } from './writing/apply-batch.js';
import { writeLive } from './writing/locks.js';

interface Dependencies {
  stream: Stream;
  database: Database;
  log: Logger;
  counters: Counters;
}

/** Keeps one projection up to date. Each has its own consumer group, so a trace backlog delays no review. */
export class LiveProjection {
  private sink: Running | undefined;
  /** Where this process believes Postgres to be. */
  private expected: Offsets = new Map();

  constructor(
    private readonly projection: Projection,
    private readonly dependencies: Dependencies,
  ) {}

  async start(): Promise<void> {
    for (const { topic } of this.projection.feeds)
      this.dependencies.counters.skipped.inc({ topic: topic.name }, 0);
    this.sink = await this.dependencies.stream.sink(this.sinkOptions());
  }

  /** A database that was emptied or restored fails no write while no record comes, so it has to be looked for. */
  async restartIfRewound(): Promise<void> {
    const { database, log } = this.dependencies;
    const expected = structuredClone(this.expected);
    const stored = await readOffsets(database);
    if (this.sink && [...expected].every(([topic, offsets]) => hasReached(stored, topic, offsets))) return;
    log.warn({ projection: this.projection.name }, 'Postgres has lost rows; reading them from Kafka again');
    await this.sink?.stop();
    this.sink = undefined;
    this.expected = new Map();
    await this.start();
  }

  private expect(topic: string, partition: number, offset: number): void {
    const offsets = this.expected.get(topic) ?? [];
    offsets[partition] = offset;
    this.expected.set(topic, offsets);
  }

  private sinkOptions(): SinkOptions {
    const { projection } = this;
    const { database, log, counters } = this.dependencies;
    return {
      name: `projector-${projection.name}`,
      topics: projection.feeds.map(({ topic }) => topic),
      gatherMs: 200,
      startOffset: async (topic, partition) => {
        const offset = (await readOffsets(database)).get(topic.name)?.[partition] ?? 0;
        this.expect(topic.name, partition, offset);
        return offset;
      },
      write: async (batch) => {
        const feed = projection.feeds.find(({ topic }) => topic.name === batch.topic.name);
        if (!feed) throw new Error(`The ${projection.name} projection does not read ${batch.topic.name}.`);
        await database.withConnection((connection) =>
          writeLive(connection, projection, () =>
            applyBatch(feed, batch, { database: connection, log, counters }),
          ),
        );
        this.expect(batch.topic.name, batch.partition, batch.nextOffset);
      },
    };
  }
}
