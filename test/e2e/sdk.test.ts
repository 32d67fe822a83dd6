import { createAndon } from '@andon/sdk';
import { exampleOf, examplesOf, runExample } from '@andon/test/doc-examples';
import { startProvider } from '@andon/test/provider';
import { newProject } from '@andon/test/scenario';
import { clientsOf, everyCaller, model } from '@andon/test/sdk-callers';
import { startStack } from '@andon/test/stack';
import { until } from '@andon/test/until';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';

let stack;
let provider;
let andon;

const connect = (options = {}) => createAndon({ url: stack.url, apiKey: stack.apiKey, ...options });

beforeAll(async () => {
  [stack, provider] = await Promise.all([
    startStack({ env: { ANDON_EVALUATOR_ALLOW_PRIVATE: '127.0.0.1' } }),
    startProvider(),
  ]);
  andon = connect();
  await andon.ready({ timeoutMs: 60_000 });
});

afterAll(async () => {
  await andon?.close();
  await Promise.all([stack?.stop(), provider?.stop()]);
});

/** A project of its own, once the client has been pushed its policy. */
async function projectWith(fields) {
  const project = newProject(stack);
  const before = andon.status().policies;
  await project.policy(fields);
  await until('the policy to be pushed', () => andon.status().policies > before);
  return project;
}

const traceOf = async (id) => (await stack.owner.get(`/v1/traces/${id}`)).body;
const decide = (id, verdict, body = {}) =>
  stack.owner.must('POST', `/v1/control/actions/${id}/${verdict}`, body);
const nextReview = (project) => until('a review', async () => (await project.pending())[0]);

const input = 'a question';
const [bad, good] = ['a bad answer', 'A good answer.'];
const escalate = { type: 'escalate', text: 'Held.' };

describe.each(['enforce', 'shadow', 'dry-run'])('%s', (mode) => {
  describe.each([
    { action: { type: 'retry', backoff_ms: 1 }, enforced: good, span: 'retry', models: [model, model] },
    {
      action: { type: 'fallback', model: 'spare' },
      enforced: good,
      span: 'fallback',
      models: [model, 'spare'],
    },
    { action: { type: 'block', text: 'Blocked.' }, enforced: 'Blocked.', span: 'evidence', models: [model] },
    { action: escalate, enforced: 'Held.', models: [model] },
  ])('$action.type', ({ action, enforced, span, models }) => {
    let project;
    beforeAll(async () => {
      project = await projectWith({ action, mode });
    });

    test.each(everyCaller)('%s', async (_name, call) => {
      provider.script(bad, good);
      let traceId;
      const onReport = (report) => ({ traceId } = report);
      const replying = call(clientsOf(andon, provider, { project: project.name, onReport }), { input });
      if (action === escalate && mode !== 'dry-run') {
        // A shadow review holds nothing, so the reply comes before anyone decides.
        if (mode === 'shadow') await replying.then(() => andon.flush());
        const review = await nextReview(project);
        expect(review).toMatchObject({ mode, input, output: bad, decided_by: 'sdk' });
        await decide(review.id, 'reject');
      }
      const { text, seen } = await replying;
      await andon.flush();

      const fires = mode !== 'dry-run';
      expect(text).toBe(mode === 'enforce' ? enforced : bad);
      expect(/\bbad\b/.test(seen)).toBe(mode !== 'enforce');
      expect(provider.requests.map(({ body }) => body.model)).toEqual(fires ? models : [model]);
      const outcomes = fires ? ['fired', ...models.slice(1).map(() => 'not_matched')] : ['dry_run'];
      await expect
        .poll(() => traceOf(traceId))
        .toMatchObject({
          input,
          output: text,
          spans: [{ type: 'llm', output: bad }, ...(fires && span ? [{ type: span }] : [])],
          policy_evaluations: outcomes.map((outcome) => ({ outcome, mode, decided_by: 'sdk' })),
          actions: fires ? [{ type: action.type, mode, decided_by: 'sdk' }] : [],
        });
    });
  });
});

describe('reviews', () => {
  let project;
  beforeAll(async () => {
    project = await projectWith({ action: escalate });
  });
  const ask = (options = {}) => andon.guard({ input, project: project.name, ...options }, () => bad);

  test.each([
    [{}, bad],
    [{ output: 'Edited.' }, 'Edited.'],
  ])(
    'an approval releases the output (%#), and the reviewer can read the trace first',
    async (edit, text) => {
      const held = ask();
      const review = await nextReview(project);
      await expect.poll(() => traceOf(review.trace_id)).toMatchObject({ spans: [{ output: bad }] });
      await decide(review.id, 'approve', edit);
      expect(await held).toMatchObject({
        text,
        outcome: 'released',
        actions: [{ id: review.id, status: 'approved' }],
      });
    },
  );

  test('a timeout gives the policy’s text', async () => {
    const hurried = await projectWith({ action: { ...escalate, timeout_ms: 50 } });
    const result = await ask({ project: hurried.name });
    expect(result).toMatchObject({ text: 'Held.', outcome: 'withheld' });
    await expect.poll(() => hurried.actionsOf(result.traceId)).toMatchObject([{ status: 'expired' }]);
  });

  test('the retry cap escalates', async () => {
    const capped = await projectWith({ action: { type: 'retry', backoff_ms: 0 }, max_retry_depth: 2 });
    const { traceId } = await ask({ project: capped.name, onEscalate: 'defer' });
    const metadata = { escalation_reason: 'retry_threshold_exceeded', retry_count: 2 };
    expect(await nextReview(capped)).toMatchObject({ trace_id: traceId, metadata });
    await expect
      .poll(() => traceOf(traceId))
      .toMatchObject({
        control_loop_depth: 2,
        spans: [{ type: 'llm' }, { type: 'retry' }, { type: 'retry' }],
      });
  });

  test.each([
    ['approve', { status: 'approved', text: bad }],
    ['reject', { status: 'rejected', text: 'Held.', reason: 'Because.' }],
  ])('another client collects a deferred review: %s', async (verdict, collected) => {
    const { reviewId, ...deferred } = await ask({ onEscalate: 'defer' });
    expect(deferred).toMatchObject({ outcome: 'pending', text: 'Held.' });
    const other = connect();
    onTestFinished(() => other.close());
    expect(await other.collect(reviewId, { wait: false })).toMatchObject({
      status: 'pending_approval',
      text: null,
    });
    const [outcome] = await Promise.all([
      other.collect(reviewId),
      decide(reviewId, verdict, { reason: 'Because.' }),
    ]);
    expect(outcome).toMatchObject(collected);
  });

  test('a deferred tool call is collected with the reviewer’s arguments', async () => {
    const tools = await projectWith({
      boundary: 'operation',
      trigger: 'operation.arguments.amount > 100',
      action: escalate,
    });
    const reply = { text: '', toolCalls: [{ name: 'refund', arguments: { amount: 900 } }] };
    const { reviewId, toolCalls } = await andon.guard(
      { input, project: tools.name, onEscalate: 'defer' },
      () => reply,
    );
    expect(toolCalls).toEqual([]);
    expect(await nextReview(tools)).toMatchObject({ input, operation: reply.toolCalls[0] });
    await decide(reviewId, 'approve', { arguments: { amount: 90 } });
    expect((await andon.collect(reviewId)).toolCall).toEqual({ name: 'refund', arguments: { amount: 90 } });
  });

  test('an approved input passes once, and only that input', async () => {
    const inputs = await projectWith({ boundary: 'input', trigger: 'input != null', action: escalate });
    const { reviewId: approvedReview, traceId } = await ask({ project: inputs.name, onEscalate: 'defer' });
    const again = (options) => ask({ project: inputs.name, approvedReview, ...options });
    await expect(again()).rejects.toMatchObject({ code: 'not_approved' });
    await decide(approvedReview, 'approve');
    await expect(again({ input: 'another question' })).rejects.toMatchObject({ code: 'digest_mismatch' });
    expect(await again()).toMatchObject({ text: bad, traceId });
    await expect(again()).rejects.toMatchObject({ code: 'already_claimed' });
    await expect.poll(() => traceOf(traceId)).toMatchObject({ output: bad });
  });

  test('a held call outlasts a restart of the gateway', async () => {
    const held = ask();
    const review = await nextReview(project);
    await stack.restart('gateway');
    await decide(review.id, 'approve');
    expect((await held).text).toBe(bad);
  });
});

test('the kill-switch lifts enforcement, and its release restores it', async () => {
  const { name } = await projectWith({});
  const ask = async () => (await andon.guard({ input, project: name }, () => bad)).text;
  const body = { reason: 'A test.', scope: { project: name } };
  await stack.owner.must('POST', '/v1/control/killswitch/enable', body);
  await expect.poll(ask).toBe(bad);
  await stack.owner.must('POST', '/v1/control/killswitch/disable', body);
  await expect.poll(ask).toBe('Blocked.');
});

test('a key’s own project replaces the one that the caller names', async () => {
  const { name } = await projectWith({});
  const { key } = await stack.owner.must('POST', '/v1/apikeys', { name: 'Bound', project: name });
  const bound = connect({ apiKey: key, project: 'another' });
  onTestFinished(() => bound.close());
  await bound.ready({ timeoutMs: 60_000 });
  expect((await bound.guard({ input }, () => bad)).text).toBe('Blocked.');
});

test('a remote evaluator is asked through the gateway, only where a trigger needs it', async () => {
  provider.script({ body: { score: 0.9 } });
  await stack.owner.must('POST', '/v1/evaluators', {
    name: 'judge',
    type: 'http',
    url: `${provider.url}/messages`,
  });
  const { name } = await projectWith({ trigger: 'eval_score.judge > 0.5' });
  await andon.guard({ input, project: 'elsewhere' }, () => 'Unjudged.');
  expect((await andon.guard({ input, project: name }, () => good)).text).toBe('Blocked.');
  await andon.flush();
  await stack.settle();
  expect(provider.requests).toMatchObject([{ body: { output: good } }]);
});

describe('docs/sdk.md', () => {
  beforeAll(async () => {
    const { code } = exampleOf('docs/sdk.md', 'The policies on this page', 'json');
    for (const policy of JSON.parse(code)) await stack.owner.must('POST', '/v1/policies', policy);
    provider.script('I guarantee a refund.');
  });

  test.each(examplesOf('docs/sdk.md', 'ts'))('$heading', async (example) => {
    const printing = runExample(example, {
      ANDON_URL: stack.url,
      ANDON_API_KEY: stack.apiKey,
      OPENAI_BASE_URL: provider.openaiUrl,
      OPENAI_API_KEY: 'test',
      ANTHROPIC_BASE_URL: provider.url,
      ANTHROPIC_API_KEY: 'test',
    });
    if (example.heading === 'Reviews') {
      const pending = async () =>
        (await stack.owner.must('GET', '/v1/control/actions/pending?project=letters')).items;
      await decide((await nextReview({ pending })).id, 'approve');
    }
    expect(await printing).toBe(example.prints);
  });
});
