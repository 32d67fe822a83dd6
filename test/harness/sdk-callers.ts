import { createOpenAI } from '@ai-sdk/openai';
import Anthropic from '@anthropic-ai/sdk';
import { generateText, jsonSchema, streamText, wrapLanguageModel } from 'ai';
import OpenAI from 'openai';

/**
 * Every way to call a model through the real client libraries, behind one signature.
 * Each gives the text and tool calls that the application would see, and `seen`: all that it was handed, as JSON.
 */

export const model = 'main-model';

export function clientsOf(andon, provider, options = {}) {
  const settings = { apiKey: 'test', maxRetries: 0 };
  const ai = createOpenAI({ apiKey: 'test', baseURL: provider.openaiUrl });
  return {
    openai: andon.wrapOpenAI(new OpenAI({ ...settings, baseURL: provider.openaiUrl }), options),
    anthropic: andon.wrapAnthropic(new Anthropic({ ...settings, baseURL: provider.url }), options),
    aiModel: wrapLanguageModel({
      model: ai.chat(model),
      middleware: andon.middleware({ ...options, fallbackModel: ai.chat }),
    }),
  };
}

const chat = (content) => ({ model, messages: [{ role: 'user' as const, content }] });
const message = (content) => ({ ...chat(content), max_tokens: 100 });
const aiCall = ({ aiModel }, { input, signal }) => ({
  model: aiModel,
  prompt: input,
  maxRetries: 0,
  abortSignal: signal,
  tools: {
    refund: { inputSchema: jsonSchema({ type: 'object' }) },
    lookup: { inputSchema: jsonSchema({ type: 'object' }) },
  },
});

const result = (text, calls, ...seen) => ({ text: text ?? '', calls, seen: JSON.stringify(seen) });
const callOf = ({ name, arguments: given }) => [name, JSON.parse(given)];

function ofChat(reply, events = []) {
  const { content, tool_calls = [] } = reply.choices[0].message;
  return result(
    content,
    tool_calls.map((call) => callOf(call.function)),
    reply,
    events,
  );
}

function ofResponse(reply, events = []) {
  const text = reply.output.flatMap(({ content = [] }) => content.map((part) => part.text)).join('');
  return result(text, reply.output.filter(({ type }) => type === 'function_call').map(callOf), reply, events);
}

function ofMessage(reply, events = []) {
  const calls = reply.content
    .filter(({ type }) => type === 'tool_use')
    .map(({ name, input }) => [name, input]);
  return result(reply.content.map(({ text = '' }) => text).join(''), calls, reply, events);
}

const ofAi = (text, calls, ...seen) =>
  result(
    text,
    calls.map(({ toolName, input }) => [toolName, input]),
    ...seen,
  );

/** Reads a stream to its end. The tokens must spell the same text as the final reply. */
async function drain(stream, tokenOf, onToken, finish) {
  const events = [];
  let spelled = '';
  for await (const event of stream) {
    events.push(structuredClone(event));
    const token = tokenOf(event);
    if (!token) continue;
    spelled += token;
    onToken?.(token);
  }
  const final = await finish(events);
  if (final.text !== spelled)
    throw new Error(`The tokens spell "${spelled}", but the reply is "${final.text}".`);
  return final;
}

export const chatToken = (chunk) => chunk.choices[0]?.delta.content;

const callers = {
  'openai chat': async ({ openai }, { input, signal }) =>
    ofChat(await openai.chat.completions.create(chat(input), { signal })),
  'openai responses': async ({ openai }, { input, signal }) =>
    ofResponse(await openai.responses.create({ model, input }, { signal })),
  anthropic: async ({ anthropic }, { input, signal }) =>
    ofMessage(await anthropic.messages.create(message(input), { signal })),
  async vercel(clients, call) {
    const reply = await generateText(aiCall(clients, call));
    return ofAi(reply.text, reply.toolCalls, reply.steps);
  },
};

export const streamers = {
  'openai chat stream'({ openai }, { input, signal, onToken }) {
    const stream = openai.chat.completions.stream(chat(input), { signal });
    return drain(stream, chatToken, onToken, async (events) =>
      ofChat(await stream.finalChatCompletion(), events),
    );
  },
  'openai responses stream'({ openai }, { input, signal, onToken }) {
    const stream = openai.responses.stream({ model, input }, { signal });
    const token = ({ type, delta }) => type === 'response.output_text.delta' && delta;
    return drain(stream, token, onToken, async (events) => ofResponse(await stream.finalResponse(), events));
  },
  'anthropic stream'({ anthropic }, { input, signal, onToken }) {
    const stream = anthropic.messages.stream(message(input), { signal });
    const token = ({ delta }) => delta?.text;
    return drain(stream, token, onToken, async (events) => ofMessage(await stream.finalMessage(), events));
  },
  'vercel stream'(clients, call) {
    const reply = streamText({ ...aiCall(clients, call), onError() {} });
    function token({ type, text, error }) {
      if (type === 'error') throw error;
      if (type === 'abort') throw call.signal.reason;
      return type === 'text-delta' && text;
    }
    return drain(reply.fullStream, token, call.onToken, async (events) =>
      ofAi(await reply.text, await reply.toolCalls, events),
    );
  },
};

export const everyCaller = Object.entries({ ...callers, ...streamers });
