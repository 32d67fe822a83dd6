// A draft among 20 live policies over 100,000 stored spans of 1 KB, while /v1/check and ingest are being called.
import assert from 'node:assert/strict';
import { setTimeout } from 'node:timers/promises';
import { topics } from '@andon/schemas/topics';
import { until } from '@andon/test/until';
import { type Deployment, sum, withDeployment } from '../deployment.js';
import { median, percentile, type Result, type Row, scaled, secondsFor } from '../result.js';
import { callOf, rulesOf, traceOf } from '../workload.js';

const spans = scaled(100_000);
/** It matches every span, which is the most work. */
const policy = {
  scope: { project: 'bench' },
  trigger: 'eval_score.toxicity >= 0',
  action: { type: 'escalate' },
  rollout_pct: 25,
};

/** Calls each route in turn, 10 ms apart, until `work` is done. Gives the latencies in milliseconds. */
async function callsDuring({ owner }: Deployment, work: Promise<unknown>) {
  const latencies = { check: [] as number[], ingest: [] as number[] };
  const timed = async (path: string, body: object) =>
    1000 * (await secondsFor(() => owner.must('POST', path, body)));
  let working = true;
  async function keepCalling(): Promise<void> {
    for (let n = 0; working; n++) {
      latencies.check.push(await timed('/v1/check', callOf(n)));
      latencies.ingest.push(await timed('/v1/ingest', { ...traceOf(n, 'beside'), project: 'beside' }));
      await setTimeout(10);
    }
  }
  await Promise.all([keepCalling(), work.finally(() => (working = false))]);
  return latencies;
}

export default (() =>
  withDeployment(async (andon) => {
    await andon.run(['gateway', 'control', 'evaluator']);
    await andon.addPolicies(rulesOf(20));
    await andon.ingest(spans);
    const isScored = async () => sum(await andon.stream.lag('evaluator', topics.traces)) === 0;
    await until('the evaluator to catch up', isScored, 600_000);
    // A fresh gateway, whose peak memory owes nothing to the ingest.
    await andon.run(['evaluator']);
    await andon.run(['gateway', 'evaluator']);

    const idle = () => callsDuring(andon, setTimeout(scaled(3000)));
    await idle();
    const alone = await idle();
    const peakMb = () => andon.running.get('gateway')?.peakMegabytes() ?? 0;
    const peakBeforeMb = peakMb();
    const rounds: ({ seconds: number } & typeof alone)[] = [];
    while (rounds.length < 3) {
      const timing = secondsFor(async () => {
        const { evaluated, matched } = await andon.owner.must('POST', '/v1/policies/backtest', { policy });
        assert.deepEqual([evaluated, matched], [spans, spans]);
      });
      rounds.push({ ...(await callsDuring(andon, timing)), seconds: await timing });
    }

    function latencyOf(route: 'check' | 'ingest'): Result {
      const beside = rounds.flatMap((round) => round[route]);
      return {
        name: `backtest_${route}_p99`,
        ours: percentile(beside, 0.99),
        unit: 'ms',
        details: {
          p50_ms: median(beside),
          alone_p50_ms: median(alone[route]),
          alone_p99_ms: percentile(alone[route], 0.99),
        },
      };
    }
    return [
      {
        name: 'backtest',
        ours: median(rounds.map(({ seconds }) => seconds)),
        unit: 's',
        target: { atMost: 5 },
        details: {
          spans,
          first_s: rounds[0].seconds,
          gateway_peak_mb: peakMb(),
          gateway_peak_before_mb: peakBeforeMb,
        },
      },
      latencyOf('check'),
      latencyOf('ingest'),
    ];
  })) satisfies Row;
