// Spans per second from the traces topic to the decisions topic, beside two bare kafkajs stages that move the same bytes.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { builtInEvaluators } from '@andon/evaluators';
import { topics } from '@andon/schemas/topics';
import { withAdmin } from '@andon/test/kafka-admin';
import kafkajs from 'kafkajs';
import { type Deployment, sum, withDeployment } from '../deployment.js';
import { type Row, scaled } from '../result.js';
import { callOf, rulesOf } from '../workload.js';

const rules = rulesOf(10);
const spans = scaled(100_000);
const sample = 500;

/** Spans per second after the first fifth, which is left to start-up and the compilers. */
const rateInto = (env: Deployment['env'], topic: string, perSpan: number) =>
  withAdmin(env, async (admin) => {
    async function reaches(share: number): Promise<{ done: number; atMs: number }> {
      for (;;) {
        const done = sum((await admin.fetchTopicOffsets(topic)).map(({ high }) => Number(high))) / perSpan;
        if (done >= share * spans) return { done, atMs: performance.now() };
        await sleep(100);
      }
    }
    const from = await reaches(0.2);
    const to = await reaches(0.95);
    return ((to.done - from.done) * 1000) / (to.atMs - from.atMs);
  });

async function firingShare({ owner }: Deployment): Promise<number> {
  let fired = 0;
  for (let n = 0; n < sample; n++)
    fired += Number((await owner.must('POST', '/v1/check', callOf(n))).verdict !== 'allow');
  return fired / sample;
}

async function evaluationCount({ stream }: Deployment): Promise<number> {
  let count = 0;
  await stream.read({
    topic: topics.decisions,
    from: 'beginning',
    onBatch({ records }) {
      count += records.filter(({ value }) => value?.event === 'policy_evaluation').length;
    },
  });
  return count;
}

async function meanValueBytes({ ANDON_KAFKA_BROKERS }: Deployment['env'], topic: string): Promise<number> {
  const kafka = new kafkajs.Kafka({
    brokers: ANDON_KAFKA_BROKERS.split(','),
    logLevel: kafkajs.logLevel.NOTHING,
  });
  const consumer = kafka.consumer({ groupId: `${topic}.sample`, maxWaitTimeInMs: 100 });
  await consumer.connect();
  await consumer.subscribe({ topic, fromBeginning: true });
  const sizes = await new Promise<number[]>((resolve) =>
    consumer.run({
      eachBatch: async ({ batch }) => resolve(batch.messages.map(({ value }) => value?.length ?? 0)),
    }),
  );
  await consumer.disconnect();
  return Math.round(sum(sizes) / sizes.length);
}

async function bareRate(env: Deployment['env'], decisionBytes: number): Promise<number> {
  const [traces, scores, decisions] = ['traces', 'bare-scores', 'bare-decisions'].map(
    (name) => `${env.ANDON_TOPIC_PREFIX}.${name}`,
  );
  const numPartitions = Number(env.ANDON_PARTITIONS);
  // A whole fetch becomes one batch of decisions.
  const configEntries = [{ name: 'max.message.bytes', value: String(16 * 2 ** 20) }];
  await withAdmin(env, (admin) =>
    admin.createTopics({
      topics: [scores, decisions].map((topic) => ({ topic, numPartitions, configEntries })),
      waitForLeaders: false,
    }),
  );
  const script = fileURLToPath(new URL('../peers/bare-stage.js', import.meta.url));
  const stages = [
    [traces, scores],
    [scores, decisions, String(rules.length), String(decisionBytes)],
  ].map((args) =>
    spawn(process.execPath, [script, env.ANDON_KAFKA_BROKERS, ...args], { stdio: ['ignore', 2, 2] }),
  );
  // Kafka needs a moment to give new topics their leaders.
  await sleep(500);
  const failures = stages.map((stage) => once(stage, 'exit').then(() => assert.fail('A bare stage ended.')));
  return Promise.race([rateInto(env, decisions, rules.length), ...failures]).finally(() =>
    stages.map((stage) => stage.kill()),
  );
}

export default (() =>
  withDeployment(async (andon) => {
    const { env } = andon;
    await andon.run(['gateway', 'control']);
    await andon.addPolicies(rules);
    // Rule policies read no score, and the peer computes none.
    for (const name of builtInEvaluators.keys())
      await andon.owner.must('PATCH', `/v1/evaluators/${name}`, { run: 'when_needed' });
    await andon.ingest(spans);

    const decisions = `${env.ANDON_TOPIC_PREFIX}.decisions`;
    // A span makes an event for each rule, and one more where a rule fires. The peer is spared those.
    const eventsPerSpan = rules.length + (await firingShare(andon));
    await andon.run([]);
    const [ours] = await Promise.all([
      rateInto(env, decisions, eventsPerSpan),
      andon.run(['evaluator', 'policy']),
    ]);
    await andon.decided();
    await andon.run([]);
    assert.equal(await evaluationCount(andon), (spans + sample) * rules.length);

    const decisionBytes = await meanValueBytes(env, decisions);
    return [
      {
        name: 'pipeline',
        ours,
        unit: 'spans/s',
        peer: { name: 'two bare kafkajs stages', value: await bareRate(env, decisionBytes) },
        target: { atLeast: 0.6 },
        details: { spans, bytes_per_decision: decisionBytes },
      },
    ];
  })) satisfies Row;
