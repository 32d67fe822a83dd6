import { errorTypeOf } from '@andon/engine';
import { otlpEvent, otlpRequest, otlpSpan, toProtobuf } from '@andon/test/otlp';
import { expect, test } from 'vitest';
import { readOtlpTraces } from './requests.js';

/** Reads one span in both encodings, which must agree. */
function read(attributes, fields = {}) {
  const request = otlpRequest([otlpSpan(attributes, fields)]);
  const result = readOtlpTraces(request);
  expect(readOtlpTraces(toProtobuf(request))).toEqual(result);
  const [{ session_id, spans }] = result.parts;
  return { ...spans[0], session_id };
}

const json = JSON.stringify;
const [system, question, answer] = ['Be brief.', 'Why?', 'Because "so".'];
const text = (content) => [{ type: 'text', content }];
const plainMessages = [
  { role: 'system', content: system },
  { role: 'user', content: question },
];
const call = {
  'gen_ai.request.model': 'gpt',
  'gen_ai.response.model': 'gpt-1',
  'gen_ai.usage.input_tokens': 11,
  'gen_ai.usage.output_tokens': '7',
  'gen_ai.conversation.id': 's1',
};
const chat = { ...call, 'gen_ai.operation.name': 'chat' };
const current = {
  'gen_ai.system_instructions': text(system),
  'gen_ai.input.messages': [{ role: 'user', parts: text(question) }],
  'gen_ai.output.messages': [{ role: 'assistant', parts: text(answer), finish_reason: 'stop' }],
};
const asStrings = (attributes) =>
  Object.fromEntries(Object.entries(attributes).map(([key, value]) => [key, json(value)]));

test.each([
  ['GenAI, structured', { ...chat, ...current }],
  ['GenAI, as JSON strings', { ...chat, ...asStrings(current) }],
  ['GenAI, on the details event', chat, [otlpEvent('gen_ai.client.inference.operation.details', current)]],
  [
    'GenAI, an event for each message',
    chat,
    [
      otlpEvent('gen_ai.system.message', { 'gen_ai.event.content': json(plainMessages[0]) }),
      otlpEvent('gen_ai.user.message', { content: json([{ text: question }]) }),
      otlpEvent('gen_ai.choice', { finish_reason: 'stop', message: json({ content: answer }) }),
    ],
  ],
  [
    'GenAI up to 1.27',
    call,
    [
      otlpEvent('gen_ai.content.prompt', { 'gen_ai.prompt': json(plainMessages) }),
      otlpEvent('gen_ai.content.completion', { 'gen_ai.completion': answer }),
    ],
  ],
  [
    'OpenLLMetry, indexed',
    {
      'llm.request.type': 'chat',
      'gen_ai.response.model': 'gpt-1',
      'gen_ai.prompt.10.role': 'user',
      'gen_ai.prompt.10.content': json([{ type: 'text', text: question }]),
      'gen_ai.prompt.2.role': 'system',
      'gen_ai.prompt.2.content': system,
      'gen_ai.completion.0.content': answer,
      'gen_ai.completion.0.finish_reason': 'stop',
      'gen_ai.usage.prompt_tokens': 11,
      'gen_ai.usage.completion_tokens': 7,
      'traceloop.association.properties.session_id': 's1',
    },
  ],
  [
    'OpenInference',
    {
      'openinference.span.kind': 'LLM',
      'llm.model_name': 'gpt-1',
      'input.value': '{"raw": "request"}',
      'llm.input_messages.0.message.role': 'system',
      'llm.input_messages.0.message.content': system,
      'llm.input_messages.1.message.role': 'user',
      'llm.input_messages.1.message.contents.0.message_content.type': 'text',
      'llm.input_messages.1.message.contents.0.message_content.text': question,
      'output.value': json({ choices: [{ message: { role: 'assistant', content: answer } }] }),
      'llm.token_count.prompt': 11,
      'llm.token_count.completion': 7,
      'session.id': 's1',
    },
  ],
  [
    'the AI SDK',
    {
      'ai.operationId': 'ai.streamText.doStream',
      'ai.model.id': 'gpt-1',
      'ai.prompt.messages': json(plainMessages),
      'ai.response.text': answer,
      'ai.usage.promptTokens': 11,
      'ai.usage.outputTokens': 7,
      'ai.telemetry.metadata.sessionId': 's1',
    },
  ],
])('a model call in %s', (_name, attributes, events = []) => {
  expect(read(attributes, { events })).toMatchObject({
    type: 'llm',
    model: 'gpt-1',
    input: `${system}\n\n${question}`,
    output: answer,
    prompt_tokens: 11,
    completion_tokens: 7,
    session_id: 's1',
    latency_ms: 1000,
    metadata: {
      'andon.turns': [
        { role: 'system', start: 0, end: 9 },
        { role: 'user', start: 11, end: 15 },
      ],
    },
    error: null,
  });
});

const amount = '{"amount":900}';

test.each([
  [
    'GenAI',
    {
      'gen_ai.operation.name': 'execute_tool',
      'gen_ai.tool.name': 'refund',
      'gen_ai.tool.call.arguments': { amount: 900 },
      'gen_ai.tool.call.result': 'done',
    },
  ],
  [
    'OpenLLMetry',
    {
      'traceloop.span.kind': 'tool',
      'traceloop.entity.name': 'refund',
      'traceloop.entity.input': `{"args":[],"kwargs":${amount}}`,
      'traceloop.entity.output': '"done"',
    },
  ],
  [
    'OpenInference',
    {
      'openinference.span.kind': 'TOOL',
      'tool.name': 'refund',
      'input.value': amount,
      'output.value': 'done',
    },
  ],
  [
    'the AI SDK',
    {
      'ai.operationId': 'ai.toolCall',
      'ai.toolCall.name': 'refund',
      'ai.toolCall.args': amount,
      'ai.toolCall.result': 'done',
    },
  ],
])('a tool in %s', (_name, attributes) => {
  expect(read(attributes)).toMatchObject({ type: 'tool', name: 'refund', input: amount, output: 'done' });
});

test('a span that names a tool and no operation is a tool’s', () => {
  expect(read({ 'gen_ai.tool.name': 'refund', 'gen_ai.tool.call.arguments': amount })).toMatchObject({
    type: 'tool',
    input: amount,
  });
});

test('retrieved documents keep their ids and scores', () => {
  const document = (prefix, text) => ({
    [`${prefix}.${text}`]: 'A',
    [`${prefix}.id`]: 'd1',
    [`${prefix}.score`]: 0.5,
  });
  expect(read(document('retrieval.documents.0.document', 'content')).metadata).toEqual({
    'retrieval.documents': [{ id: 'd1', score: 0.5 }],
  });
  const events = [otlpEvent('db.query.result', document('db.query.result', 'document'))];
  expect(read({ events: 'mine' }, { events }).metadata).toEqual({
    events: 'mine',
    'andon.events': [{ name: 'db.query.result', 'db.query.result.id': 'd1', 'db.query.result.score': 0.5 }],
  });
});

test('a span that names only its provider is a model call', () => {
  expect(read({ 'gen_ai.system': 'openai', 'gen_ai.completion': answer }).type).toBe('llm');
});

test('a request for a tool, in indexed attributes, is the output', () => {
  const attributes = {
    'gen_ai.completion.0.tool_calls.0.name': 'refund',
    'gen_ai.completion.0.tool_calls.0.arguments': amount,
  };
  expect(read(attributes).output).toBe(`refund(${amount})`);
});

test.each([
  [
    'GenAI',
    { 'gen_ai.operation.name': 'retrieval', 'gen_ai.retrieval.documents': [{ id: 'd1' }] },
    [],
    '[{"id":"d1"}]',
  ],
  [
    'OpenLLMetry',
    { 'db.system': 'chroma' },
    ['A', 'B'].map((document) => otlpEvent('db.query.result', { 'db.query.result.document': document })),
    'A\n\nB',
  ],
  [
    'OpenInference',
    {
      'openinference.span.kind': 'RETRIEVER',
      'retrieval.documents.0.document.content': 'A',
      'retrieval.documents.0.document.id': 'd1',
      'retrieval.documents.1.document.content': 'B',
    },
    [],
    'A\n\nB',
  ],
])('a retrieval in %s', (_name, attributes, events, output) => {
  expect(read(attributes, { events })).toMatchObject({ type: 'retrieval', output });
});

test.each([
  [{ ...call, 'gen_ai.operation.name': 'invoke_agent' }, 'agent'],
  [{ ...call, 'gen_ai.operation.name': 'embeddings' }, 'embedding'],
  [{ ...call, 'ai.operationId': 'ai.generateText' }, 'chain'],
  [{ 'db.system': 'postgresql' }, 'other'],
])('a span that is no model call is not taken for one: %#', (attributes, type) => {
  expect(read(attributes).type).toBe(type);
});

const failed = { status: { code: 2 } };
const thrown = (type, message) => ({
  ...failed,
  events: [otlpEvent('exception', { 'exception.type': type, 'exception.message': message })],
});

test.each([
  ['a class in error.type', { 'error.type': 'RateLimitError' }, failed],
  ['a printed class in error.type', { 'error.type': "<class 'openai.RateLimitError'>" }, {}],
  ['a status in error.type', { 'error.type': 429 }, failed],
  ['an HTTP status', { 'http.response.status_code': 429 }, failed],
  ['the status message', {}, { status: { code: 2, message: '429 Too Many Requests' } }],
  ['a Python exception', {}, thrown('openai.RateLimitError', 'Slow down.')],
  ['a bare JavaScript Error', {}, thrown('Error', '429 Slow down.')],
  [
    'the AI SDK’s last retry',
    {},
    thrown('AI_RetryError', 'Failed after 3 attempts. Last error: Rate limit reached'),
  ],
])('%s gives rate_limit', (_name, attributes, fields) => {
  expect(errorTypeOf(read({ ...chat, ...attributes }, fields))).toBe('rate_limit');
});

test('an exception that was handled is no failure, and is kept', () => {
  expect(read(chat, { ...thrown('Error', '429'), status: { code: 1 } })).toMatchObject({
    error: null,
    metadata: { events: [{ name: 'exception', 'exception.message': '429' }] },
  });
});

test('the application’s own values and unclaimed attributes become metadata', () => {
  const span = read({
    'traceloop.association.properties.tier': 'gold',
    'ai.telemetry.metadata.team': 'support',
    metadata: '{"plan": "pro"}',
    'gen_ai.prompt.name': 'greeting',
    large: 2n ** 62n,
    negative: -3,
    'andon.context': 'The facts.',
    'andon.score.tone': 0.5,
    'andon.span.type': 'retry',
  });
  expect(span).toMatchObject({ context: 'The facts.', scores: { tone: 0.5 }, type: 'retry' });
  expect(span.metadata).toEqual({
    tier: 'gold',
    team: 'support',
    plan: 'pro',
    'gen_ai.prompt.name': 'greeting',
    large: '4611686018427387904',
    negative: -3,
  });
});
