// Records what this version stores, for test/e2e/compatibility.test.ts to open in every later one.
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { withStream } from '@andon/cli/connect';
import { serviceNames } from '@andon/cli/services';
import { topics } from '@andon/schemas/topics';
import { provideInfrastructure } from '@andon/test/global-setup';
import { type Stack, startStack } from '@andon/test/stack';
import { type Neighbours, poison, startNeighbours, tour } from '@andon/test/tour';
import { until } from '@andon/test/until';
import { recordedAgent } from './recorded-agent.js';
import { dumpTopics } from './topic-dump.js';

const { version } = JSON.parse(await readFile(new URL('../../package.json', import.meta.url), 'utf8'));
const folder = new URL(`${version}/`, import.meta.url);
const asJson = (value: unknown) => `${JSON.stringify(value, null, 2)}\n`;

/** Nothing may be left to send: a later run has other neighbours. */
async function untilAllSent(stack: Stack): Promise<void> {
  await withStream('record', stack.env, async (stream) => {
    const inputs = {
      'notifier-decisions': topics.decisions,
      'notifier-approvals': topics.approvals,
      'notifier-audit': topics.audit,
      notifier: topics.notifications,
    };
    for (const [name, input] of Object.entries(inputs))
      await until(`${name} to catch up`, async () =>
        (await stream.lag(name, input)).every((lag) => lag === 0),
      );
  });
  await until('the last delivery', async () => {
    const latest = new Map((await stack.read(topics.deliveries)).map((one) => [one.message.id, one.status]));
    return [...latest.values()].every((status) => status === 'delivered');
  });
}

async function record(stack: Stack, neighbours: Neighbours): Promise<Record<string, string | Buffer>> {
  const { bundle, traces, reviewId, check, webhook, viewer } = await tour(stack, neighbours);
  await poison(stack, topics.traces);
  await stack.settle();
  await untilAllSent(stack);

  const lists = [
    'policies',
    'members',
    'apikeys',
    'webhooks',
    'traces',
    'control/actions',
    'audit',
    'dead-letters',
  ];
  const others = ['evaluators/tone', 'control/killswitch', `control/actions/${reviewId}`];
  const paths = [
    ...lists,
    ...others,
    `webhooks/${webhook.id}/deliveries`,
    ...traces.map(({ id }) => `traces/${id}`),
  ];
  const answers: Record<string, unknown> = {};
  for (const path of paths) answers[`/v1/${path}`] = await stack.owner.must('GET', `/v1/${path}`);
  const [{ public_key }] = (await stack.owner.must('GET', '/v1/audit/keys')).items;

  for (const name of serviceNames) await stack.halt(name);
  const dump = await dumpTopics(stack.env);
  const empty = Object.values(topics).filter(({ name }) => !dump.records[name]?.length);
  if (empty.length > 0) throw new Error(`The tour writes nothing to ${empty.map(({ name }) => name)}.`);

  const { ownerToken, apiKey, env } = stack;
  const held = { secret: env.ANDON_SECRET, ownerToken, apiKey, viewer: viewer.credentials };
  return {
    'topics.generated.json': asJson(dump),
    'answers.generated.json': asJson(answers),
    'clients.generated.json': asJson({ ...held, traces, reviewId, check, webhook }),
    'snapshot.generated.json': asJson((await recordedAgent().run('Please refund order A-1.')).snapshot),
    'evidence.zip': bundle,
    'public-key.pem': public_key,
  };
}

const stopInfrastructure = await provideInfrastructure();
const neighbours = await startNeighbours();
try {
  const env = { ...neighbours.env, ANDON_SECRET: 'only-for-the-compatibility-fixtures' };
  const stack = await startStack({ env });
  const files = await record(stack, neighbours).finally(stack.stop);
  await mkdir(folder, { recursive: true });
  for (const [name, content] of Object.entries(files)) await writeFile(new URL(name, folder), content);
  console.log(`Recorded test/compatibility/${version}.`);
} finally {
  await neighbours.stop();
  await stopInfrastructure();
}
