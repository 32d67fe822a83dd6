import { once } from 'node:events';
import { mkdtemp, readdir, rm } from 'node:fs/promises';
import { createServer, type IncomingHttpHeaders } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { withStream } from '@andon/cli/connect';
import { startMailReceiver } from '@andon/infra';
import type { Topic } from '@andon/schemas/topics';
import { type Client, clientOf } from './client.js';
import { startProvider } from './provider.js';
import { until } from './until.js';

/** Every prompt, answer and chosen secret of the tour holds this word. */
export const confidential = 'sotto-voce';

/** What a deployment calls out to: a model provider, a webhook's endpoint and a mail server. */
export async function startNeighbours() {
  const folder = await mkdtemp(join(tmpdir(), 'andon-neighbours-'));
  const provider = await startProvider(JSON.stringify({ reason: `It says ${confidential}.`, score: 0.9 }));
  const mail = await startMailReceiver(join(folder, 'mail'));
  const hooks: { headers: IncomingHttpHeaders; body: string }[] = [];
  const endpoint = createServer(async (request, response) => {
    hooks.push({ headers: request.headers, body: await text(request) });
    response.writeHead(204).end();
  });
  await once(endpoint.listen(0, '127.0.0.1'), 'listening');
  return {
    env: {
      ANDON_SMTP_URL: mail.url,
      ANDON_EVALUATOR_ALLOW_PRIVATE: '127.0.0.1',
      ANDON_WEBHOOK_ALLOW_PRIVATE: '127.0.0.1',
      ANDON_AUDIT_KEY_FILE: join(folder, 'audit-key.pem'),
    },
    provider,
    hooks,
    hookUrl: `http://127.0.0.1:${(endpoint.address() as AddressInfo).port}/${confidential}`,
    hasMail: async () => (await readdir(join(folder, 'mail'))).some((name) => name.endsWith('.eml')),
    async stop() {
      endpoint.close().closeAllConnections();
      await Promise.all([provider.stop(), mail.stop()]);
      await rm(folder, { recursive: true });
    },
  };
}

export type Neighbours = Awaited<ReturnType<typeof startNeighbours>>;

interface Deployment {
  url: string;
  env: Record<string, string>;
  owner: Client;
  sender: Client;
}

/** Writes a record that is not Avro, and gives the dead letter that it becomes. */
export async function poison({ env, owner }: Deployment, topic: Topic) {
  const [key, value] = [Buffer.from('default:unreadable'), Buffer.from(`not Avro, ${confidential}`)];
  await withStream('test', env, (stream) => stream.publisher('test').publishRaw(topic, key, value));
  const path = `/v1/dead-letters?topic=${topic.name}`;
  return until(`a dead letter of ${topic.name}`, async () => (await owner.must('GET', path)).items[0]);
}

async function configure({ owner }: Deployment, { provider, hookUrl }: Neighbours) {
  await owner.must('POST', '/v1/evaluators', {
    name: 'tone',
    type: 'llm_judge',
    url: provider.openaiUrl,
    model: 'judge',
    rubric: 'Is it curt?',
    api_key: `judge-key-${confidential}`,
  });
  const policy = (project: string, trigger: string, action: object, caps = {}) =>
    owner.must('POST', '/v1/policies', { name: project, scope: { project }, trigger, action, ...caps });
  const bad = 'output contains "bad"';
  await policy('blocked', bad, { type: 'block', text: 'Blocked.' });
  await policy('judged', 'eval_score.tone > 0.5', { type: 'block', text: 'Too curt.' });
  await policy('retried', bad, { type: 'retry' }, { max_retry_depth: 2 });
  await policy('reviewed', bad, { type: 'escalate' });
  return owner.must('POST', '/v1/webhooks', { url: hookUrl });
}

async function addViewer({ url, owner }: Deployment) {
  const credentials = { email: 'viewer@example.com', password: `a password, ${confidential}` };
  const member = { email: credentials.email, role: 'viewer', invite: true };
  const token = (await owner.must('POST', '/v1/members', member)).invitation.url.split('#')[1];
  const acceptance = { token, password: credentials.password };
  const { headers, body } = await clientOf(() => url).post('/v1/invitations/accept', acceptance);
  const cookie = /=([^;]+)/.exec(headers.get('set-cookie') ?? '')?.[1];
  return { credentials, secrets: [token, cookie, body.csrf_token] };
}

/** Uses each feature once, through the API, so that every service works and only `dead-letters` stays empty. */
export async function tour(deployment: Deployment, neighbours: Neighbours) {
  const { url, owner, sender } = deployment;
  const webhook = await configure(deployment, neighbours);
  const viewer = await addViewer(deployment);
  const exchange = { input: `A question, ${confidential}`, output: `A bad answer, ${confidential} ☃` };

  const traces = ['blocked', 'judged', 'reviewed'].map((project) => ({
    id: `trace-${project}`,
    project_id: project,
    spans: [{ id: 'call', name: 'call', type: 'llm', ...exchange }],
  }));
  for (const trace of traces) await sender.must('POST', '/v1/ingest', trace);
  const actionOn = (traceId: string) =>
    until(
      `an action on ${traceId}`,
      async () => (await owner.must('GET', `/v1/control/actions?trace_id=${traceId}`)).items[0],
    );
  for (const { id } of traces) await actionOn(id);
  await sender.must('POST', '/v1/feedback', {
    trace_id: 'trace-blocked',
    label: 'bad',
    comment: confidential,
  });

  const review = await until(
    'the review',
    async () => (await owner.must('GET', '/v1/control/actions/pending')).items[0],
  );
  await owner.must('POST', `/v1/control/actions/${review.id}/approve`, {});

  const checkRequest = { project: 'retried', ...exchange };
  const { state, trace_id } = await sender.must('POST', '/v1/check', checkRequest);
  await actionOn(trace_id);

  const engagement = { reason: 'A drill', scope: { project: 'stopped' } };
  await owner.must('POST', '/v1/control/killswitch/enable', engagement);
  await until('the email', neighbours.hasMail);
  await until('the webhook', () => neighbours.hooks.some(({ body }) => body.includes('killswitch.engaged')));
  await owner.must('POST', `/v1/webhooks/${webhook.id}/test`);

  const exported = await fetch(`${url}/v1/audit/export?format=bundle`, {
    headers: { authorization: `Bearer ${owner.token}` },
  });
  if (!exported.ok) throw new Error(`The bundle was refused: ${await exported.text()}`);
  return {
    traces,
    reviewId: review.id,
    check: { ...checkRequest, state },
    webhook,
    viewer,
    bundle: Buffer.from(await exported.arrayBuffer()),
  };
}
