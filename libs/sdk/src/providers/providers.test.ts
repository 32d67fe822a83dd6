import { startProvider } from '@andon/test/provider';
import { chatToken, clientsOf, everyCaller, model, streamers } from '@andon/test/sdk-callers';
import Anthropic from '@anthropic-ai/sdk';
import { zodOutputFormat } from '@anthropic-ai/sdk/helpers/zod';
import { generateText, wrapLanguageModel } from 'ai';
import OpenAI, { AzureOpenAI } from 'openai';
import { zodResponseFormat, zodTextFormat } from 'openai/helpers/zod';
import { afterAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { z } from 'zod';
import { createTestAndon } from '../testing/test-andon.js';

const provider = await startProvider();
afterAll(() => provider.stop());

const block = {
  name: 'Block',
  trigger: 'output contains "bad"',
  action: { type: 'block', text: 'Blocked.' },
};
const escalate = { ...block, action: { type: 'escalate', text: 'Blocked.' } };
const largeRefund = {
  boundary: 'operation',
  trigger: 'operation.name = "refund" and operation.arguments.amount > 100',
};
const toolCalls = [
  { name: 'lookup', arguments: { order: 7 } },
  { name: 'refund', arguments: { amount: 98765.5 } },
];
const input = 'a question';
const messages = [{ role: 'user', content: input }];

function setUp(policies, steps, options = {}) {
  provider.script(...steps);
  const andon = createTestAndon({ policies, ...options });
  onTestFinished(() => andon.close());
  const reports = [];
  return {
    andon,
    reports,
    clients: clientsOf(andon, provider, { onReport: (report) => reports.push(report) }),
  };
}

function gate() {
  let open;
  return { opened: new Promise((resolve) => (open = resolve)), open };
}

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

describe('no form of call gets past the guard', () => {
  const chat = { model, messages };
  const message = { ...chat, max_tokens: 100 };
  const all = async (stream) => {
    const events = [];
    for await (const event of await stream) events.push(event);
    return events;
  };
  const noop = { name: 'noop', description: 'Does nothing', parameters: {}, function: () => '' };

  test.each(
    Object.entries({
      'chat withResponse': async ({ openai }) =>
        (await openai.chat.completions.create(chat).withResponse()).data,
      'chat asResponse': async ({ openai }) =>
        (await openai.chat.completions.create(chat).asResponse()).text(),
      'chat stream asResponse': async ({ openai }) =>
        (await openai.chat.completions.create({ ...chat, stream: true }).asResponse()).text(),
      'chat stream: true': ({ openai }) => all(openai.chat.completions.create({ ...chat, stream: true })),
      'chat parse': ({ openai }) => openai.chat.completions.parse(chat),
      'chat runTools': ({ openai }) =>
        openai.chat.completions
          .runTools({ ...chat, tools: [{ type: 'function', function: noop }] })
          .finalContent(),
      'openai withOptions': ({ openai }) =>
        openai.withOptions({ fetch, timeout: 60_000 }).chat.completions.create(chat),
      'openai post': ({ openai }) => openai.post('/chat/completions', { body: chat }),
      'openai request': ({ openai }) =>
        openai.request({ method: 'post', path: '/chat/completions', body: chat }),
      'responses parse': ({ openai }) => openai.responses.parse({ model, input }),
      'responses output_text': async ({ openai }) =>
        (await openai.responses.create({ model, input })).output_text,
      'responses stream: true': ({ openai }) => all(openai.responses.create({ model, input, stream: true })),
      'beta responses': ({ openai }) => openai.beta.responses.create({ model, input }),
      'messages withResponse': async ({ anthropic }) =>
        (await anthropic.messages.create(message).withResponse()).data,
      'messages asResponse': async ({ anthropic }) =>
        (await anthropic.messages.create(message).asResponse()).text(),
      'messages parse': ({ anthropic }) => anthropic.messages.parse(message),
      'messages stream: true': ({ anthropic }) =>
        all(anthropic.messages.create({ ...message, stream: true })),
      'anthropic withOptions': ({ anthropic }) =>
        anthropic.withOptions({ maxRetries: 1 }).messages.create(message),
      'beta messages': ({ anthropic }) => anthropic.beta.messages.create(message),
      'beta messages stream': ({ anthropic }) => anthropic.beta.messages.stream(message).finalMessage(),
      'beta toolRunner': ({ anthropic }) => anthropic.beta.messages.toolRunner({ ...message, tools: [] }),
    }),
  )('%s', async (_form, call) => {
    const { clients, reports } = setUp([block], ['a bad answer']);
    const seen = JSON.stringify(await call(clients));
    expect(seen).toContain('Blocked.');
    expect(seen).not.toMatch(/\bbad\b/);
    expect(reports).toHaveLength(1);
  });

  test('Azure’s client', async () => {
    const { andon } = setUp([block], ['a bad answer']);
    const azure = andon.wrapOpenAI(
      new AzureOpenAI({ endpoint: provider.url, apiKey: 'test', apiVersion: '2024-10-21' }),
    );
    expect((await azure.chat.completions.create(chat)).choices[0].message.content).toBe('Blocked.');
    expect(provider.requests[0].path).toBe(`/openai/deployments/${model}/chat/completions`);
  });

  test('a second choice', async () => {
    const choices = ['fine', 'bad'].map((content, index) => ({
      index,
      message: { role: 'assistant', content },
    }));
    const { clients } = setUp([block], [{ body: { id: 'c', choices } }]);
    const reply = await clients.openai.chat.completions.create({ ...chat, n: 2 });
    expect(reply.choices).toMatchObject([{ message: { content: 'Blocked.' } }]);
  });

  test('a background response is refused', async () => {
    const { clients } = setUp([block], ['a bad answer']);
    await expect(clients.openai.responses.create({ model, input, background: true })).rejects.toMatchObject({
      code: 'unsupported',
    });
    expect(provider.requests).toEqual([]);
  });

  test('something that is not a client is refused', () => {
    expect(() => setUp([], []).andon.wrapOpenAI({ chat: {} })).toThrow('not a client that Andon can wrap');
  });

  test('middleware with no fallbackModel fails rather than release the output', async () => {
    const { andon, clients } = setUp([], ['a bad answer']);
    const strict = createTestAndon({
      policies: [{ ...block, action: { type: 'fallback', model: 'spare' } }],
    });
    const guarded = wrapLanguageModel({ model: clients.aiModel, middleware: strict.middleware() });
    await expect(generateText({ model: guarded, prompt: input })).rejects.toMatchObject({
      code: 'no_fallback_model',
    });
    await Promise.all([andon.close(), strict.close()]);
  });
});

describe('a wrapped client', () => {
  const plain = new OpenAI({ apiKey: 'test', baseURL: provider.openaiUrl, maxRetries: 1 });

  test('answers as the plain one does, which stays unguarded', async () => {
    const { andon } = setUp([block], ['Fine.']);
    const wrapped = andon.wrapOpenAI(andon.wrapOpenAI(plain));
    const { data, request_id } = await wrapped.chat.completions.create({ model, messages }).withResponse();
    provider.script('Fine.', 'a bad answer');
    expect(data).toEqual(await plain.chat.completions.create({ model, messages }));
    expect([request_id, data._request_id]).toEqual(['req_1', 'req_1']);
    expect((await plain.chat.completions.create({ model, messages })).choices[0].message.content).toBe(
      'a bad answer',
    );
    expect(wrapped).toBeInstanceOf(OpenAI);
    expect(await andon.traces()).toHaveLength(1);
    await expect(wrapped.models.list()).rejects.toBeInstanceOf(OpenAI.NotFoundError);
  });

  test('makes its own retries inside one attempt', async () => {
    const { andon } = setUp([], [{ status: 500, headers: { 'retry-after-ms': '1' } }, 'Fine.']);
    await andon.wrapOpenAI(plain).chat.completions.create({ model, messages });
    expect(provider.requests).toHaveLength(2);
    expect(await andon.traces()).toMatchObject([{ spans: [{ output: 'Fine.' }] }]);
  });

  test('hangs up when the reader leaves a stream', async () => {
    const { andon, clients } = setUp([], [{ text: 'first second', pause: gate().opened }]);
    for await (const chunk of await clients.openai.chat.completions.create({
      model,
      messages,
      stream: true,
    })) {
      if (chatToken(chunk)) break;
    }
    await expect.poll(() => provider.requests).toMatchObject([{ aborted: true }]);
    await expect.poll(() => andon.traces()).toMatchObject([{ spans: [{ output: 'first ' }] }]);
  });

  test('gives a shadow call the messages as they were', async () => {
    const shadow = { ...block, mode: 'shadow', action: { type: 'fallback', model: 'spare' } };
    const { andon, clients } = setUp([shadow], ['a bad answer']);
    const history = [...messages];
    history.push(
      (await clients.openai.chat.completions.create({ model, messages: history })).choices[0].message,
    );
    await andon.flush();
    expect(provider.requests[1].body).toEqual({ model: 'spare', messages });
  });

  test('turns a block of structured output into a refusal, so that parse() does not throw', async () => {
    const shape = z.object({ answer: z.string() });
    const { openai, anthropic } = setUp([block], ['{"answer":"bad"}']).clients;
    const chat = { model, messages, response_format: zodResponseFormat(shape, 'answer') };
    const refused = { parsed: null, refusal: 'Blocked.' };
    expect((await openai.chat.completions.parse(chat)).choices[0].message).toMatchObject(refused);
    expect(
      (await openai.chat.completions.stream(chat).finalChatCompletion()).choices[0].message,
    ).toMatchObject(refused);

    const response = { model, input, text: { format: zodTextFormat(shape, 'answer') } };
    const refusal = { output_parsed: null, output: [{ content: [{ refusal: 'Blocked.' }] }] };
    expect(await openai.responses.parse(response)).toMatchObject(refusal);
    expect(await openai.responses.stream(response).finalResponse()).toMatchObject(refusal);

    const message = { model, messages, max_tokens: 100, output_config: { format: zodOutputFormat(shape) } };
    const stopped = {
      parsed_output: null,
      stop_reason: 'refusal',
      stop_details: { explanation: 'Blocked.' },
    };
    expect(await anthropic.messages.parse(message)).toMatchObject(stopped);
    expect(await anthropic.messages.stream(message).finalMessage()).toMatchObject(stopped);
    expect(anthropic).toBeInstanceOf(Anthropic);
  });
});
