// The whole stack, with the built-in evaluators and the projector: throughput, latency at half of it, overload and memory.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { topics } from '@andon/schemas/topics';
import { until } from '@andon/test/until';
import { type Deployment, withDeployment } from '../deployment.js';
import { applyLoad } from '../load.js';
import { countProcessorTime } from '../processor-time.js';
import { median, percentile, type Result, type Row, scaled, secondsFor } from '../result.js';
import { batchOf, rulesOf } from '../workload.js';

/** From the first request until the last span is scored, decided and in Postgres. */
async function sustainedRate(andon: Deployment, spans: number): Promise<number> {
  const seconds = await secondsFor(async () => {
    await andon.ingest(spans);
    await andon.stored();
  });
  return spans / seconds;
}

/** Offsets alone would count a span that was given up on. */
async function assertStored({ database }: Deployment, spans: number): Promise<void> {
  const [counts] = await database.query(
    `select (select count(*) from spans) as spans, (select count(*) from scores) as scored,
            (select sum(length(packed) - length(replace(packed, E'\\n', ''))) from evaluations) as evaluations`,
  );
  assert.deepEqual(counts, { spans, scored: spans, evaluations: 10 * spans });
}

/** Batches leave on a fixed schedule, and each counts from when it was due, so a stall hides no slow span. */
async function latenciesAt(andon: Deployment, spansPerSecond: number, prefix: string): Promise<number[]> {
  const batchEveryMs = 20;
  const batchSize = Math.max(1, Math.round((spansPerSecond * batchEveryMs) / 1000));
  const dueMs = new Map<string, number>();
  const latencies: number[] = [];
  const follower = await andon.stream.follow({
    topic: topics.decisions,
    from: 'end',
    onBatch({ records }) {
      for (const { value } of records) {
        const fromMs = value && dueMs.get(value.trace_id);
        if (fromMs && dueMs.delete(value.trace_id)) latencies.push(performance.now() - fromMs);
      }
    },
  });
  const requests = [];
  const startMs = performance.now();
  for (let batch = 0; batch < scaled(20_000) / batchEveryMs; batch++) {
    const atMs = startMs + batch * batchEveryMs;
    await sleep(atMs - performance.now());
    const from = batch * batchSize;
    for (let n = from; n < from + batchSize; n++) dueMs.set(`${prefix}-${n}`, atMs);
    requests.push(andon.owner.must('POST', '/v1/ingest/batch', batchOf(from, batchSize, prefix)));
  }
  await Promise.all(requests);
  await until('the last decision', () => dueMs.size === 0);
  await follower.stop();
  return latencies;
}

async function overload(andon: Deployment): Promise<Result> {
  const body = Buffer.from(batchOf(0, 500, 'flood'));
  const gateway = andon.running.get('gateway');
  const url = `${andon.url()}/v1/ingest/batch`;
  let flooding = true;
  const flood = applyLoad({
    url,
    token: andon.apiKey,
    body: () => body,
    connections: 200,
    durationMs: scaled(20_000),
  }).finally(() => {
    flooding = false;
  });
  const switchMs = [];
  const peaks = [];
  do {
    await sleep(300);
    for (const verb of ['enable', 'disable'])
      switchMs.push(
        1000 *
          (await secondsFor(() =>
            andon.owner.must('POST', `/v1/control/killswitch/${verb}`, { reason: 'Benchmark' }),
          )),
      );
    peaks.push(gateway.peakMegabytes());
  } while (flooding);
  const { statuses } = await flood;
  const { 201: taken = 0, 429: limited = 0, 503: unavailable = 0, ...others } = statuses;
  assert.deepEqual(others, {});
  assert.ok(limited + unavailable > 0 || scaled(1000) < 1000, 'The flood was no overload.');
  return {
    name: 'overload_killswitch',
    ours: Math.max(...switchMs),
    unit: 'ms at worst',
    target: { atMost: 5000 },
    details: {
      median_ms: median(switchMs),
      batches_taken: taken,
      batches_refused: limited + unavailable,
      gateway_peak_mb_halfway: median(peaks),
      gateway_peak_mb_at_end: peaks.at(-1),
    },
  };
}

export default (() =>
  withDeployment(async (andon) => {
    await andon.run();
    await andon.addPolicies(rulesOf(8));
    for (const [name, trigger] of [
      ['Toxic', 'eval_score.toxicity > 0.7'],
      ['Leak', 'eval_score.pii_leakage > 0.5'],
    ])
      await andon.owner.must('POST', '/v1/policies', { name, trigger, action: { type: 'block' } });

    const [warmUp, spans] = [scaled(60_000), scaled(60_000)];
    await sustainedRate(andon, warmUp);
    const costsPer = countProcessorTime(andon);
    const rate = await sustainedRate(andon, spans);
    const costs = costsPer(spans);
    await assertStored(andon, warmUp + spans);
    // Small batches run other code in Kafka than large ones, and it has to be compiled too.
    await latenciesAt(andon, rate / 2, 'warming');
    const latencies = await latenciesAt(andon, rate / 2, 'paced');
    const overloaded = await overload(andon);
    const peaks = Object.fromEntries(
      [...andon.running].map(([name, service]) => [name, service.peakMegabytes()]),
    );
    return [
      {
        name: 'stack',
        ours: rate,
        unit: 'spans/s',
        target: { atLeast: 3000 },
        details: costs,
      },
      {
        name: 'stack_latency',
        ours: percentile(latencies, 0.99),
        unit: 'ms p99',
        target: { atMost: 250 },
        details: { median_ms: median(latencies), spans_per_second: rate / 2 },
      },
      overloaded,
      {
        name: 'service_memory',
        ours: Math.max(...Object.values(peaks)),
        unit: 'MB at most',
        target: { atMost: 300 },
        details: peaks,
      },
    ];
  })) satisfies Row;
