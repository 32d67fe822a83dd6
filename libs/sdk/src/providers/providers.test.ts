import { everyCaller, model, streamers } from '@andon/test/sdk-callers';
import { describe, expect, test, vi } from 'vitest';
import { block, gate, input, provider, setUp } from '../../test/wrapped.js';

const escalate = { ...block, action: { type: 'escalate', text: 'Blocked.' } };
const largeRefund = {
  boundary: 'operation',
  trigger: 'operation.name = "refund" and operation.arguments.amount > 100',
};
const toolCalls = [
  { name: 'lookup', arguments: { order: 7 } },
  { name: 'refund', arguments: { amount: 98765.5 } },
];

describe.each(everyCaller)('%s', (_name, call) => {
  test('passes a clean reply and its tool calls, and records them', async () => {
    const { andon, clients } = setUp(
      [block, { ...block, ...largeRefund, name: 'Tools' }],
      [{ text: 'All is well.', toolCalls: toolCalls.slice(0, 1) }],
    );
    expect(await call(clients, { input })).toMatchObject({
      text: 'All is well.',
      calls: [['lookup', { order: 7 }]],
    });
    expect((await andon.traces())[0].spans).toMatchObject([
      { type: 'llm', model, input, output: 'All is well.', prompt_tokens: 11, completion_tokens: 7 },
      { type: 'tool', name: 'lookup', input: '{"order":7}' },
    ]);
  });

  test('a blocked input reaches no provider', async () => {
    const { clients } = setUp([{ ...block, boundary: 'input', trigger: 'input = "a question"' }], ['Hello.']);
    expect((await call(clients, { input })).text).toBe('Blocked.');
    expect(provider.requests).toEqual([]);
  });

  test.each([
    ['alone', []],
    ['with an output policy', [{ ...block, name: 'Output' }]],
  ])('a blocked tool call is never seen, %s', async (_case, others) => {
    const { clients } = setUp(
      [{ ...block, ...largeRefund }, ...others],
      [{ text: 'One moment.', toolCalls }],
    );
    const reply = await call(clients, { input });
    expect(reply).toMatchObject({ text: expect.stringMatching(/^(One moment\.\n\n)?Blocked\.$/), calls: [] });
    expect(reply.seen).not.toMatch(/98765|"order/);
  });

  test.each([
    ['alone', []],
    ['with an output policy', [{ ...block, name: 'Output' }]],
  ])('a reviewer’s arguments replace the model’s, %s', async (_case, others) => {
    const reviewer = () => ({ arguments: { amount: 50 } });
    const { clients } = setUp(
      [{ ...escalate, ...largeRefund }, ...others],
      [{ text: 'One moment.', toolCalls }],
      { reviewer },
    );
    const reply = await call(clients, { input });
    expect(reply).toMatchObject({
      text: 'One moment.',
      calls: [
        ['lookup', { order: 7 }],
        ['refund', { amount: 50 }],
      ],
    });
    expect(reply.seen).not.toContain('98765');
  });

  test('a reviewer’s text replaces the model’s, and the tool calls stay', async () => {
    const { clients } = setUp([escalate], [{ text: 'a bad answer', toolCalls }], {
      reviewer: () => ({ output: 'Edited.' }),
    });
    const reply = await call(clients, { input });
    expect(reply).toMatchObject({
      text: 'Edited.',
      calls: toolCalls.map((each) => [each.name, each.arguments]),
    });
    expect(reply.seen).not.toMatch(/\bbad\b/);
  });

  test('falls back on a rate limit', async () => {
    const policy = {
      name: 'Limit',
      trigger: 'span.error_type = "rate_limit"',
      action: { type: 'fallback', model: 'spare' },
    };
    const { clients, reports } = setUp([policy], [{ status: 429 }, 'From the spare.']);
    expect((await call(clients, { input })).text).toBe('From the spare.');
    expect(provider.requests.map(({ body }) => body.model)).toEqual([model, 'spare']);
    expect(reports).toMatchObject([{ outcome: 'released', model: 'spare', actions: [{ type: 'fallback' }] }]);
  });

  test.each([[[]], [[block]]])(
    'throws the library’s own error where no policy fires (%#)',
    async (policies) => {
      const { andon, clients, reports } = setUp(policies, [{ status: 401, text: 'Wrong key.' }]);
      const error = await call(clients, { input }).catch((thrown) => thrown);
      expect(error.status ?? error.statusCode).toBe(401);
      expect(reports).toMatchObject([{ outcome: 'failed' }]);
      expect((await andon.traces())[0].spans).toMatchObject([{ error_type: 'authentication' }]);
    },
  );

  test('an abort ends the provider’s request and fires no retry', async () => {
    const controller = new AbortController();
    const retry = { name: 'Retry', trigger: 'span.error != null', action: { type: 'retry' } };
    const { andon, clients } = setUp([retry], [() => new Promise(() => controller.abort())]);
    const error = await call(clients, { input, signal: controller.signal }).catch((thrown) => thrown);
    expect(`${error.constructor.name} ${error.name}`).toMatch(/APIUserAbortError|AbortError/);
    await expect.poll(() => provider.requests).toMatchObject([{ aborted: true }]);
    expect(await andon.traces()).toMatchObject([{ spans: [{ error_type: 'cancelled' }], actions: [] }]);
  });

  test('an abort ends the wait for a reviewer', async () => {
    const controller = new AbortController();
    const { clients } = setUp([escalate], ['a bad answer'], { reviewer: () => controller.abort() });
    await expect(call(clients, { input, signal: controller.signal })).rejects.toThrow(/abort/i);
  });
});

describe.each(Object.entries(streamers))('%s', (_name, call) => {
  test.each([
    ['a shadow policy', { ...block, mode: 'shadow' }, 'fired'],
    ['a dry-run policy', { ...block, mode: 'dry-run' }, 'dry_run'],
  ])('tokens pass at once under %s, and are judged at the end', async (_case, policy, outcome) => {
    const { opened, open } = gate();
    const tools = { ...block, ...largeRefund, name: 'Tools' };
    const { andon, clients } = setUp([policy, tools], [{ text: 'a bad answer', pause: opened }]);
    expect((await call(clients, { input, onToken: open })).text).toBe('a bad answer');
    expect((await andon.traces())[0].policy_evaluations).toMatchObject([{ outcome }]);
  });

  test('no token passes before an enforcing policy has judged them all', async () => {
    const onToken = vi.fn();
    let tokensWhenJudged;
    const judge = () => {
      tokensWhenJudged = onToken.mock.calls.length;
      return 0;
    };
    const { clients } = setUp([{ ...block, trigger: 'eval_score.judge > 0.5' }], ['one two three'], {
      evaluators: { judge },
    });
    await call(clients, { input, onToken });
    expect(tokensWhenJudged).toBe(0);
    expect(onToken.mock.calls.flat()).toEqual(['one ', 'two ', 'three']);
  });

  test('a policy that arrives in mid-stream does not claim to have stopped it', async () => {
    const { opened, open } = gate();
    const { andon, clients } = setUp([], [{ text: 'a bad answer', pause: opened }]);
    const reply = await call(clients, { input, onToken: () => open(andon.setPolicies([block])) });
    expect(reply.text).toBe('a bad answer');
    expect((await andon.traces())[0].actions).toEqual([]);
  });

  test.each(['connection', 'event'])('a held stream that breaks (%s) is retried unseen', async (breaks) => {
    const retry = { name: 'Retry', trigger: 'span.error != null', action: { type: 'retry', backoff_ms: 0 } };
    const { clients } = setUp([retry], [{ text: 'torn answer', breaks }, 'A whole answer.']);
    const reply = await call(clients, { input });
    expect(reply.text).toBe('A whole answer.');
    expect(reply.seen).not.toContain('torn');
  });

  test('a passing stream that breaks throws, and what was shown is recorded', async () => {
    const { andon, clients } = setUp([], [{ text: 'torn answer', breaks: 'event' }]);
    await expect(call(clients, { input })).rejects.toBeDefined();
    await expect
      .poll(() => andon.traces())
      .toMatchObject([{ spans: [{ output: 'torn ', error_type: 'server_error' }] }]);
  });

  test('an abort in mid-stream hangs up on the provider', async () => {
    const controller = new AbortController();
    const { andon, clients } = setUp([], [{ text: 'first second', pause: gate().opened }]);
    await expect(
      call(clients, { input, signal: controller.signal, onToken: () => controller.abort() }),
    ).rejects.toThrow(/abort/i);
    await expect.poll(() => provider.requests).toMatchObject([{ aborted: true }]);
    await expect
      .poll(() => andon.traces())
      .toMatchObject([{ spans: [{ output: 'first ', error_type: 'cancelled' }] }]);
  });
});
