import { chatToken, model } from '@andon/test/sdk-callers';
import Anthropic from '@anthropic-ai/sdk';
import { zodOutputFormat } from '@anthropic-ai/sdk/helpers/zod';
import { generateText, wrapLanguageModel } from 'ai';
import OpenAI, { AzureOpenAI } from 'openai';
import { zodResponseFormat, zodTextFormat } from 'openai/helpers/zod';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { block, gate, input, provider, setUp } from '../../test/wrapped.js';
import { createTestAndon } from '../testing/test-andon.js';

const messages = [{ role: 'user', content: input }];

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

  test('a reviewer’s edit replaces a computer call’s batch of actions', async () => {
    const call = { type: 'computer_call', call_id: 'c', actions: [{ type: 'click' }] };
    const actions = [{ type: 'screenshot' }];
    const review = { ...block, boundary: 'operation', trigger: 'attempt >= 0', action: { type: 'escalate' } };
    const { clients } = setUp([review], [{ body: { id: 'r', output: [call] } }], {
      reviewer: () => ({ arguments: actions }),
    });
    expect((await clients.openai.responses.create({ model, input })).output).toEqual([{ ...call, actions }]);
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

  test('gives a released reply’s raw response, as the provider sent it', async () => {
    const { clients } = setUp([block], ['Fine.']);
    const call = clients.openai.chat.completions.create({ model, messages });
    const data = await call;
    const asSent = structuredClone(data);
    data.choices[0].message.content = 'Changed by the application.';
    const response = await call.asResponse();
    expect(response.headers.get('x-request-id')).toBe('req_1');
    expect(await response.json()).toEqual(asSent);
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

  test('streams from a server that sends null for choices or a delta', async () => {
    const chunks = [
      { id: 'c', choices: [{ index: 0, delta: { content: 'Fine.' } }] },
      { id: 'c', choices: [{ index: 0, delta: null, finish_reason: 'stop' }] },
      { id: 'c', choices: null, usage: { prompt_tokens: 1 } },
    ];
    const fetch = async () =>
      new Response(chunks.map((chunk) => `data: ${JSON.stringify(chunk)}\n\n`).join(''));
    const { andon } = setUp([{ ...block, boundary: 'operation' }], []);
    const openai = andon.wrapOpenAI(plain.withOptions({ fetch }));
    const seen = [];
    for await (const chunk of await openai.chat.completions.create({ model, messages, stream: true }))
      seen.push(chunk);
    expect(seen).toEqual(chunks);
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
