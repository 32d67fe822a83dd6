import { createOpenAI } from '@ai-sdk/openai';
import { startProvider } from '@andon/test/provider';
import Anthropic from '@anthropic-ai/sdk';
import OpenAI from 'openai';
import { afterAll, describe, expect, test } from 'vitest';
import { failureOf, refundAgent, refundCall } from '../../../test/agents.js';
import { createTestAndon } from '../../testing/index.js';
import { anthropicModel, approve, openaiChatModel, openaiResponsesModel, vercelModel } from '../index.js';

const provider = await startProvider();
afterAll(() => provider.stop());

const client = { apiKey: 'test', baseURL: provider.openaiUrl, maxRetries: 0 };
const openai = new OpenAI(client);
const anthropic = new Anthropic({ ...client, baseURL: provider.url });
const vercel = createOpenAI(client);

const edited = refundCall(120).arguments;
const chat = {
  tools: [
    {},
    {
      type: 'function',
      function: { name: 'refund_order', parameters: { required: ['order_id', 'amount'] } },
    },
  ],
  messages: [
    { role: 'system', content: 'Be brief.' },
    { role: 'user', content: 'Refund A-1' },
    {
      role: 'assistant',
      tool_calls: [{ id: 'c1' }, { id: 'c2', function: { arguments: JSON.stringify(edited) } }],
    },
    { role: 'tool', tool_call_id: 'c1', content: '{"total":250}' },
    { role: 'tool', tool_call_id: 'c2', content: '{"refunded":120}' },
  ],
};
const items = [
  { role: 'user' },
  { type: 'function_call', call_id: 'c1' },
  { type: 'function_call', call_id: 'c2', arguments: JSON.stringify(edited) },
  { type: 'function_call_output', call_id: 'c1', output: '{"total":250}' },
  { type: 'function_call_output', call_id: 'c2', output: '{"refunded":120}' },
];
const responseTools = [{}, { type: 'function', name: 'refund_order', parameters: { type: 'object' } }];
const messages = {
  system: 'Be brief.',
  max_tokens: 4096,
  tools: [{}, { name: 'refund_order', input_schema: { type: 'object' } }],
  messages: [
    { role: 'user', content: [{ type: 'text', text: 'Refund A-1' }] },
    { role: 'assistant', content: [{ id: 'c1' }, { type: 'tool_use', id: 'c2', input: edited }] },
    {
      role: 'user',
      content: [
        { tool_use_id: 'c1' },
        { type: 'tool_result', tool_use_id: 'c2', content: '{"refunded":120}' },
      ],
    },
  ],
};
const settings = { model: 'main', temperature: 0 };

describe.each([
  ['OpenAI chat', openaiChatModel(openai, settings), chat],
  [
    'OpenAI responses',
    openaiResponsesModel(openai, settings),
    { instructions: 'Be brief.', input: items, tools: responseTools },
  ],
  ['Anthropic', anthropicModel(anthropic, settings), messages],
  ['Vercel AI, chat', vercelModel(vercel.chat('main'), { temperature: 0, fallbackModel: vercel.chat }), chat],
  [
    'Vercel AI, responses',
    vercelModel(vercel('main'), { temperature: 0, fallbackModel: vercel }),
    { input: [{ content: 'Be brief.' }, ...items], tools: responseTools },
  ],
])('%s', (_, model, lastRequest) => {
  test('carries parallel calls, an edit and their results', async () => {
    const toolCalls = [
      { id: 'c1', name: 'lookup_order', arguments: {} },
      { id: 'c2', ...refundCall() },
    ];
    provider.script({ toolCalls }, 'Refunded 120.');
    const { agent, hibernate } = refundAgent({ model, spec: { instructions: 'Be brief.' } });
    const { snapshot, id } = await hibernate();
    expect((await agent.resume(snapshot, approve(id, { arguments: edited }))).text).toBe('Refunded 120.');
    expect(provider.requests.map(({ body }) => body)).toMatchObject([
      settings,
      { ...settings, ...lastRequest },
    ]);
  });

  test('falls back where a policy says so, and counts tokens', async () => {
    provider.script({ status: 429 }, 'From the spare.');
    const policy = {
      name: 'Spare',
      trigger: 'span.error_type = "rate_limit"',
      action: { type: 'fallback', model: 'spare' },
    };
    const andon = createTestAndon({ policies: [policy] });
    expect((await refundAgent({ model, andon }).agent.run('Hi')).text).toBe('From the spare.');
    expect(provider.requests.map(({ body }) => body.model)).toEqual(['main', 'spare']);
    const [{ spans }] = await andon.traces();
    expect(spans.find(({ type }) => type === 'fallback').completion_tokens).toBeGreaterThan(0);
  });

  test('hangs up when the turn is aborted', async () => {
    const caller = new AbortController();
    provider.script(() => caller.abort() ?? new Promise(() => {}));
    expect((await failureOf(refundAgent({ model }).agent.run('Hi', { signal: caller.signal }))).code).toBe(
      'aborted',
    );
    await expect.poll(() => provider.requests[0].aborted).toBe(true);
  });
});

test("Anthropic's signed thinking comes back after a hibernation", async () => {
  const thinking = { type: 'thinking', thinking: 'A refund is due.', signature: 'signed' };
  const call = { type: 'tool_use', id: 'c1', name: 'refund_order', input: refundCall().arguments };
  provider.script({ body: { type: 'message', role: 'assistant', content: [thinking, call] } }, 'Done.');
  const { agent, hibernate } = refundAgent({ model: anthropicModel(anthropic, settings) });
  const { snapshot, id } = await hibernate();
  await agent.resume(snapshot, approve(id));
  expect(provider.requests[1].body.messages[1].content).toEqual([thinking, call]);
});
