/** OpenTelemetry's GenAI conventions: attributes since 1.37, and events before. */
import { isObject } from '../../json.js';
import { readText } from '../../text/read-text.js';
import type { Attributes } from '../attributes.js';
import {
  type Convention,
  type Facts,
  joined,
  messagesText,
  parsed,
  type SpanEvent,
  takeEvents,
  withParts,
} from './convention.js';

const spanTypes = new Map<unknown, string>([
  ['chat', 'llm'],
  ['text_completion', 'llm'],
  ['generate_content', 'llm'],
  ['execute_tool', 'tool'],
  ['retrieval', 'retrieval'],
  ['embeddings', 'embedding'],
  ['invoke_agent', 'agent'],
  ['create_agent', 'agent'],
  ['invoke_workflow', 'chain'],
  ['agent_step', 'chain'],
]);

type Exchange = Pick<Facts, 'input' | 'output'>;

const exchangeIn = (attributes: Attributes): Exchange => ({
  input: joined([
    messagesText(attributes.take('gen_ai.system_instructions')),
    messagesText(attributes.take('gen_ai.input.messages')) ?? readText(attributes.take('gen_ai.prompt')),
  ]),
  output:
    messagesText(attributes.take('gen_ai.output.messages')) ?? readText(attributes.take('gen_ai.completion')),
});

/** A log record has the message as its body. A span's event has no body, so frameworks put it in attributes. */
function messageOf({ attributes, body }: SpanEvent): string | undefined {
  const whole = body ?? attributes.take('gen_ai.event.content');
  if (whole !== undefined) return messagesText(whole);
  const message = attributes.take('message');
  const fields = parsed(message);
  return messagesText([
    isObject(fields) && ('content' in fields || 'tool_calls' in fields) ? fields : withParts(message),
    withParts(attributes.take('content', 'message.content')),
    parsed(attributes.take('tool_calls', 'message.tool_calls')),
  ]);
}

const contentEvents =
  /^gen_ai\.(?:(?:system|user|assistant|tool)\.message|choice|content\.(?:prompt|completion)|client\.inference\.operation\.details)$/;

export const isContentEvent = (name: string): boolean => contentEvents.test(name);

function exchangeOf(event: SpanEvent): Exchange {
  if (event.name === 'gen_ai.choice') return { output: messageOf(event) };
  return event.name.endsWith('.message') ? { input: messageOf(event) } : exchangeIn(event.attributes);
}

export const genAi: Convention = (attributes, events) => {
  const own = exchangeIn(attributes);
  const told = takeEvents(events, isContentEvent).map(exchangeOf);
  return {
    type: spanTypes.get(attributes.peek('gen_ai.operation.name')),
    toolName: attributes.label('gen_ai.tool.name'),
    toolArguments: attributes.take('gen_ai.tool.call.arguments'),
    model: attributes.label('gen_ai.response.model') ?? attributes.label('gen_ai.request.model'),
    input:
      own.input ??
      joined(told.map(({ input }) => input)) ??
      readText(attributes.take('gen_ai.retrieval.query.text')),
    output:
      own.output ??
      joined(told.map(({ output }) => output)) ??
      readText(attributes.take('gen_ai.tool.call.result', 'gen_ai.retrieval.documents')),
    promptTokens: attributes.amount('gen_ai.usage.input_tokens', 'gen_ai.usage.prompt_tokens'),
    completionTokens: attributes.amount('gen_ai.usage.output_tokens', 'gen_ai.usage.completion_tokens'),
    cost: attributes.amount('gen_ai.usage.cost'),
    session: attributes.label('gen_ai.conversation.id'),
  };
};
