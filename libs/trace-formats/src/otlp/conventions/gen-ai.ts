/** OpenTelemetry's GenAI conventions: attributes since 1.37, and events before. */
import { isObject } from '../../json.js';
import { readText, readTurns } from '../../text/read-text.js';
import { joinTurns, type Turn } from '../../text/turns.js';
import type { Attributes } from '../attributes.js';
import {
  type Convention,
  type Facts,
  inTurn,
  joined,
  messagesIn,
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
  input: inTurn([
    messagesIn(attributes.take('gen_ai.system_instructions'), 'system'),
    messagesIn(attributes.take('gen_ai.input.messages')) ?? readTurns(attributes.take('gen_ai.prompt')),
  ]),
  output:
    messagesText(attributes.take('gen_ai.output.messages')) ?? readText(attributes.take('gen_ai.completion')),
});

/** A log record has the message as its body. A span's event has no body, so frameworks put it in attributes. */
function messageOf({ name, attributes, body }: SpanEvent): Turn[] | undefined {
  const role = /^gen_ai\.(\w+)\.message$/.exec(name)?.[1];
  const whole = body ?? attributes.take('gen_ai.event.content');
  if (whole !== undefined) return messagesIn(whole, role);
  const message = attributes.take('message');
  const fields = parsed(message);
  return messagesIn(
    [
      isObject(fields) && ('content' in fields || 'tool_calls' in fields) ? fields : withParts(message),
      withParts(attributes.take('content', 'message.content')),
      parsed(attributes.take('tool_calls', 'message.tool_calls')),
    ],
    role,
  );
}

const contentEvents =
  /^gen_ai\.(?:(?:system|user|assistant|tool)\.message|choice|content\.(?:prompt|completion)|client\.inference\.operation\.details)$/;

export const isContentEvent = (name: string): boolean => contentEvents.test(name);

function exchangeOf(event: SpanEvent): Exchange {
  if (event.name === 'gen_ai.choice') return { output: joinTurns(messageOf(event) ?? []) };
  return event.name.endsWith('.message') ? { input: messageOf(event) } : exchangeIn(event.attributes);
}

export const genAi: Convention = (attributes, events) => {
  const own = exchangeIn(attributes);
  const told = takeEvents(events, isContentEvent).map(exchangeOf);
  const operation = attributes.peek('gen_ai.operation.name');
  const toolName = attributes.label('gen_ai.tool.name');
  return {
    type: operation === undefined && toolName ? 'tool' : spanTypes.get(operation),
    toolName,
    toolArguments: attributes.take('gen_ai.tool.call.arguments'),
    model: attributes.label('gen_ai.response.model') ?? attributes.label('gen_ai.request.model'),
    input:
      own.input ??
      inTurn(told.map(({ input }) => input)) ??
      readTurns(attributes.take('gen_ai.retrieval.query.text')),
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
