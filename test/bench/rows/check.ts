// /v1/check, with every decision acknowledged by Kafka, beside OPA's server with the same rules and no decision log.
import assert from 'node:assert/strict';
import { topics } from '@andon/schemas/topics';
import { clientOf } from '@andon/test/client';
import { sum, withDeployment } from '../deployment.js';
import { applyLoad, type Load, type LoadResult } from '../load.js';
import { startOpa } from '../peers/opa.js';
import { median, percentile, type Row, scaled } from '../result.js';
import { callOf, rulesOf } from '../workload.js';

const rules = rulesOf(20);
const calls = Array.from({ length: 1000 }, (_, n) => callOf(n));

function loadOf(url: string, bodies: unknown[], token?: string): Load {
  const encoded = bodies.map((body) => Buffer.from(JSON.stringify(body)));
  return { url, token, body: (n) => encoded[n % encoded.length], connections: 64, durationMs: scaled(5000) };
}

async function answered(load: Load): Promise<LoadResult> {
  const result = await applyLoad(load);
  assert.deepEqual(Object.keys(result.statuses), ['200']);
  return result;
}

const rateOf = (rounds: LoadResult[]) => median(rounds.map(({ perSecond }) => perSecond));
const p99Of = (rounds: LoadResult[]) =>
  median(rounds.map(({ latenciesMs }) => percentile(latenciesMs, 0.99)));

async function assertSameAnswers(ours: Load, theirs: Load): Promise<void> {
  for (const call of calls.slice(0, 200)) {
    const { evaluations } = await clientOf(() => ours.url, ours.token).must('POST', '', call);
    const { result } = await clientOf(() => theirs.url).must('POST', '', { input: call });
    const matched = evaluations.flatMap(({ matched, policy_name }) => (matched ? [policy_name] : []));
    assert.deepEqual(matched.sort(), result.sort());
  }
}

export default (() =>
  withDeployment(async (andon) => {
    await andon.run(['gateway', 'control']);
    await andon.addPolicies(rules);
    const opa = await startOpa(rules);
    try {
      const ours = loadOf(`${andon.url()}/v1/check`, calls, andon.apiKey);
      const theirs = loadOf(
        opa.url,
        calls.map((input) => ({ input })),
      );

      // The whole stack goes first, while it has no backlog from the other rounds.
      await andon.run();
      await assertSameAnswers(ours, theirs);
      await answered(ours);
      await andon.decided();
      const whole = [await answered(ours)];

      await andon.run(['gateway']);
      // Kafka's and the gateway's compilers need this long.
      for (const load of [ours, ours, theirs]) await answered(load);
      const stored = async () => sum(await andon.stream.endOffsets(topics.traces));
      const storedBefore = await stored();
      const [ourRounds, theirRounds]: LoadResult[][] = [[], []];
      for (let round = 0; round < 3; round++) {
        ourRounds.push(await answered(ours));
        theirRounds.push(await answered(theirs));
      }
      assert.equal((await stored()) - storedBefore, sum(ourRounds.map(({ statuses }) => statuses[200])));

      const name = `OPA ${opa.version}`;
      return [
        {
          name: 'check',
          ours: rateOf(ourRounds),
          unit: 'checks/s',
          peer: { name, value: rateOf(theirRounds) },
          target: { atLeast: 1 },
        },
        {
          name: 'check_p99',
          ours: p99Of(ourRounds),
          unit: 'ms',
          peer: { name, value: p99Of(theirRounds) },
          target: { atMost: 1 },
        },
        {
          name: 'check_whole_stack',
          ours: rateOf(whole),
          unit: 'checks/s',
          details: { p99_ms: p99Of(whole) },
        },
      ];
    } finally {
      await opa.stop();
    }
  })) satisfies Row;
