// Each provider's real client, wrapped and plain. Its `fetch` answers at once, so that no network hides the SDK's cost.
import { createOpenAI } from '@ai-sdk/openai';
import type { Andon } from '@andon/sdk';
import Anthropic from '@anthropic-ai/sdk';
import { generateText, type LanguageModel, wrapLanguageModel } from 'ai';
import OpenAI from 'openai';

/** Asks the model, which answers with `output`. Gives the text that the application receives. */
type Ask = (output: string) => Promise<string | null | undefined>;

export function providerCalls(andon: Andon, input: string, context: string): Record<string, [Ask, Ask]> {
  let reply = {};
  const settings = { apiKey: 'unused', baseURL: 'http://127.0.0.1', fetch: async () => Response.json(reply) };
  const request = { model: 'model', messages: [{ role: 'user' as const, content: input }] };
  const completion = (content: string) => ({
    id: 'chat',
    choices: [{ index: 0, message: { role: 'assistant', content }, finish_reason: 'stop' }],
  });

  const viaOpenAI = (client: OpenAI) => async (output: string) => {
    reply = completion(output);
    return (await client.chat.completions.create(request)).choices[0]?.message.content;
  };
  const viaAnthropic = (client: Anthropic) => async (output: string) => {
    reply = { id: 'message', role: 'assistant', content: [{ type: 'text', text: output }] };
    const [block] = (await client.messages.create({ ...request, max_tokens: 1000 })).content;
    return block?.type === 'text' ? block.text : null;
  };
  const viaVercel = (model: LanguageModel) => async (output: string) => {
    reply = completion(output);
    return (await generateText({ model, prompt: input })).text;
  };

  const openai = new OpenAI(settings);
  const anthropic = new Anthropic(settings);
  const model = createOpenAI(settings).chat('model');
  const middleware = andon.middleware({ context });
  return {
    openai: [viaOpenAI(andon.wrapOpenAI(openai, { context })), viaOpenAI(openai)],
    anthropic: [viaAnthropic(andon.wrapAnthropic(anthropic, { context })), viaAnthropic(anthropic)],
    vercel: [viaVercel(wrapLanguageModel({ model, middleware })), viaVercel(model)],
  };
}
