import { setTimeout as sleep } from 'node:timers/promises';
import { type Api, ApiError } from '../api.js';
import { batchBytes, batchCount, type Item, type Problem } from './items.js';
import type { ListKey } from './splitter.js';

interface Reply {
  rejected?: { index: number; message: string }[];
  partialSuccess?: { rejectedSpans?: number; rejectedLogRecords?: number; errorMessage: string };
}

const routes = { traces: '/v1/ingest/batch', resourceSpans: '/v1/traces', resourceLogs: '/v1/logs' };
const pausesMs = [500, 1000, 2000, 4000, 8000, 15_000, 30_000];
const busyStatuses = [429, 502, 503, 504];
const badContentStatuses = [400, 413, 422];

/** The gateway names a field by its place in the request, which is not its place in the file. */
const withoutPlace = (message: string): string =>
  message.replace(/traces\[\d+\](?:\.|: )|resource\w+\[\d+\]\.scope\w+\[\d+\]\.\w+\[\d+\]: /g, '');

/** Sends items in batches, and says which lines the gateway refused. */
export class Upload {
  readonly sent: Record<ListKey, number> = { traces: 0, resourceSpans: 0, resourceLogs: 0 };
  #batch: Item[] = [];
  #bytes = 0;
  #count = 0;

  constructor(
    private readonly api: Pick<Api, 'json'>,
    private readonly report: (problem: Problem) => void,
  ) {}

  async add(item: Item): Promise<void> {
    const fits = this.#bytes + item.bytes <= batchBytes && this.#count + item.count <= batchCount;
    if (!fits || item.list !== this.#batch[0]?.list) await this.flush();
    this.#batch.push(item);
    this.#bytes += item.bytes;
    this.#count += item.count;
  }

  async flush(): Promise<void> {
    const batch = this.#batch;
    [this.#batch, this.#bytes, this.#count] = [[], 0, 0];
    await this.#send(batch);
  }

  async #send(batch: Item[]): Promise<void> {
    const [first] = batch;
    if (!first) return;
    const reply = await this.#post(first.list, batch);
    const isRefused = reply instanceof ApiError;
    // Neither a refusal nor OTLP's reply says which item was at fault. What was taken does no harm by coming again.
    if (batch.length > 1 && (isRefused || reply.partialSuccess)) {
      await this.#send(batch.slice(0, batch.length >> 1));
      return this.#send(batch.slice(batch.length >> 1));
    }
    const refuse = ({ line }: Item, message: string) =>
      this.report({ line, problem: `was refused: ${withoutPlace(message)}` });
    if (isRefused) return refuse(first, reply.message.replace(/ \(\d+ \w+\)$/, ''));
    const { rejected = [], partialSuccess } = reply;
    for (const { index, message } of rejected) refuse(batch[index] ?? first, message);
    const lost = partialSuccess?.rejectedSpans ?? partialSuccess?.rejectedLogRecords ?? 0;
    if (partialSuccess)
      this.report({
        line: first.line,
        problem: `was refused in part: ${withoutPlace(partialSuccess.errorMessage)}`,
      });
    this.sent[first.list] += batch.reduce((sum, { count }) => sum + count, 0) - rejected.length - lost;
  }

  /** Waits out a busy gateway. Gives the error where the content is at fault, and throws any other. */
  async #post(list: ListKey, batch: Item[]): Promise<Reply | ApiError> {
    for (let attempt = 0; ; attempt++) {
      try {
        return await this.api.json<Reply>('POST', routes[list], { [list]: batch.map(({ value }) => value) });
      } catch (error) {
        if (!(error instanceof ApiError)) throw error;
        if (badContentStatuses.includes(error.status)) return error;
        const pauseMs = pausesMs[attempt] ?? (error.code === 'rate_limited' ? pausesMs.at(-1) : undefined);
        if (!busyStatuses.includes(error.status) || pauseMs === undefined) throw error;
        await sleep(pauseMs);
      }
    }
  }
}
