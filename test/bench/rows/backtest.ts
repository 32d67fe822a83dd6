// A draft among 20 live policies over 100,000 stored spans of 1 KB, while /v1/check is being asked.
import assert from 'node:assert/strict';
import { setTimeout } from 'node:timers/promises';
import { topics } from '@andon/schemas/topics';
import { type Deployment, withDeployment } from '../deployment.js';
import { median, percentile, type Row, scaled, secondsFor } from '../result.js';
import { callOf, rulesOf } from '../workload.js';

const spans = scaled(100_000);
const policy = {
  scope: { project: 'bench' },
  trigger: 'eval_score.toxicity >= 0',
  action: { type: 'escalate' },
  rollout_pct: 25,
};

/** Asks for checks, 10 ms apart, until `work` is done. */
async function checksDuring(andon: Deployment, work: Promise<unknown>): Promise<number[]> {
  const latenciesMs: number[] = [];
  let working = true;
  async function keepAsking(): Promise<void> {
    while (working) {
      const call = callOf(latenciesMs.length);
      latenciesMs.push(1000 * (await secondsFor(() => andon.owner.must('POST', '/v1/check', call))));
      await setTimeout(10);
    }
  }
  await Promise.all([keepAsking(), work.finally(() => (working = false))]);
  return latenciesMs;
}

export default (() =>
  withDeployment(async (andon) => {
    await andon.run(['gateway', 'control', 'evaluator']);
    await andon.addPolicies(rulesOf(20));
    await andon.ingest(spans);
    // A fresh gateway, whose peak memory owes nothing to the ingest.
    await andon.run([]);
    await andon.run();
    await andon.decided();
    await andon.projected(topics.traces, topics.scores, topics.decisions);

    const idle = () => checksDuring(andon, setTimeout(scaled(3000)));
    await idle();
    const alone = await idle();
    const peakMb = () => andon.running.get('gateway')?.peakMegabytes() ?? 0;
    const peakBeforeMb = peakMb();
    const rounds: number[] = [];
    const beside: number[] = [];
    for (let round = 0; round < 3; round++) {
      const timing = secondsFor(async () => {
        const { evaluated, matched } = await andon.owner.must('POST', '/v1/policies/backtest', { policy });
        assert.deepEqual([evaluated, matched], [spans, spans]);
      });
      beside.push(...(await checksDuring(andon, timing)));
      rounds.push(await timing);
    }
    return [
      {
        name: 'backtest',
        ours: median(rounds),
        unit: 's',
        target: { atMost: 5 },
        details: {
          spans,
          first_s: rounds[0],
          gateway_peak_mb: peakMb(),
          gateway_peak_before_mb: peakBeforeMb,
        },
      },
      {
        name: 'backtest_check_p99',
        ours: percentile(beside, 0.99),
        unit: 'ms',
        details: {
          p50_ms: median(beside),
          alone_p50_ms: median(alone),
          alone_p99_ms: percentile(alone, 0.99),
        },
      },
    ];
  })) satisfies Row;
