// /v1/check, with every decision acknowledged by Kafka, beside OPA's server with the same rules and no decision log.
import assert from 'node:assert/strict';
import { availableParallelism } from 'node:os';
import { topics } from '@andon/schemas/topics';
import { clientOf } from '@andon/test/client';
import { spawnService } from '@andon/test/processes';
import { type Deployment, sum, withDeployment } from '../deployment.js';
import { applyLoad, type Load, type LoadResult } from '../load.js';
import { startOpa } from '../peers/opa.js';
import { median, percentile, type Row, scaled } from '../result.js';
import { callOf, rulesOf } from '../workload.js';

const rules = rulesOf(20);
const calls = Array.from({ length: 1000 }, (_, n) => callOf(n));

function loadOf(url: string, bodies: unknown[], token?: string) {
  const encoded = bodies.map((body) => Buffer.from(JSON.stringify(body)));
  return {
    url,
    token,
    body: (n: number) => encoded[n % encoded.length],
    connections: 64,
    durationMs: scaled(4000),
  };
}

async function answered(load: Load): Promise<LoadResult> {
  const result = await applyLoad(load);
  assert.deepEqual(Object.keys(result.statuses), ['200']);
  return result;
}

/** Replies can outrun the later stages for a while, so this also counts until Postgres has every check. */
async function untilStored(andon: Deployment, load: Load) {
  const startMs = performance.now();
  const replies = await answered(load);
  await andon.stored();
  return { replies, storedPerSecond: (1000 * replies.statuses[200]) / (performance.now() - startMs) };
}

const rateOf = (rounds: LoadResult[]) => median(rounds.map(({ perSecond }) => perSecond));
const p99Of = (rounds: LoadResult[]) =>
  median(rounds.map(({ latenciesMs }) => percentile(latenciesMs, 0.99)));

async function assertSameAnswers(
  ours: ReturnType<typeof loadOf>,
  theirs: ReturnType<typeof loadOf>,
): Promise<void> {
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
      await untilStored(andon, ours);
      const whole = await untilStored(andon, { ...ours, durationMs: scaled(8000) });

      await andon.run(['gateway']);
      // OPA uses every core, and a gateway one.
      const copies = await Promise.all(
        Array.from({ length: availableParallelism() - 1 }, () => spawnService('gateway', andon.env)),
      );
      await Promise.all(copies.map((copy) => copy.ready()));
      const spread = { ...ours, url: [ours.url, ...copies.map(({ url }) => `${url}/v1/check`)] };
      // Kafka's and the gateways' compilers need this long.
      for (const load of [spread, spread, spread, spread, spread, theirs]) await answered(load);
      const stored = async () => sum(await andon.stream.endOffsets(topics.traces));
      const storedBefore = await stored();
      const [ourRounds, singleRounds, theirRounds]: LoadResult[][] = [[], [], []];
      for (let round = 0; round < 5; round++) {
        ourRounds.push(await answered(spread));
        singleRounds.push(await answered(ours));
        theirRounds.push(await answered(theirs));
      }
      await Promise.all(copies.map((copy) => copy.stop()));
      const acknowledged = sum([...ourRounds, ...singleRounds].map(({ statuses }) => statuses[200]));
      assert.equal((await stored()) - storedBefore, acknowledged);

      const name = `OPA ${opa.version}`;
      return [
        {
          name: 'check',
          ours: rateOf(ourRounds),
          unit: 'checks/s',
          peer: { name, value: rateOf(theirRounds) },
          target: { atLeast: 1 },
          details: {
            gateways: spread.url.length,
            one_gateway_per_second: rateOf(singleRounds),
            one_gateway_p99_ms: p99Of(singleRounds),
          },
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
          ours: whole.replies.perSecond,
          unit: 'checks/s',
          details: { p99_ms: p99Of([whole.replies]), stored_per_second: whole.storedPerSecond },
        },
      ];
    } finally {
      await opa.stop();
    }
  })) satisfies Row;
