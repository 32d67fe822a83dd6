/** Traceloop's OpenLLMetry, where it differs from the GenAI conventions. */
import { isObject } from '../../json.js';
import { readText, readTurns } from '../../text/read-text.js';
import {
  type Convention,
  joined,
  messagesIn,
  messagesText,
  parsed,
  type SpanEvent,
  withParts,
} from './convention.js';

const spanTypes = new Map<unknown, string>([
  ['tool', 'tool'],
  ['agent', 'agent'],
  ['workflow', 'chain'],
  ['task', 'chain'],
  ['chat', 'llm'],
  ['completion', 'llm'],
  ['embedding', 'embedding'],
  ['rerank', 'retrieval'],
]);

const vectorStores = /^(?:chroma(?:db)?|pinecone|qdrant|weaviate|milvus|marqo|lancedb)$/i;

/** A decorated function's input is `{args, kwargs}`, and a LangChain tool's has `inputs`. */
function argumentsOf(input: unknown): unknown {
  const call = parsed(input);
  if (!isObject(call)) return input;
  if ('input_str' in call) return call.inputs ?? call.input_str;
  const { args, kwargs = {} } = call;
  if (!Array.isArray(args) || !isObject(kwargs)) return input;
  if (args.length === 0) return kwargs;
  return args.length === 1 && Object.keys(kwargs).length === 0 ? args[0] : { args, ...kwargs };
}

/** A decorated function's result is JSON, even where it is a string. */
function resultOf(output: unknown): unknown {
  try {
    return typeof output === 'string' && output.startsWith('"')
      ? JSON.parse(output).replaceAll('\0', '\uFFFD').toWellFormed()
      : output;
  } catch {
    return output;
  }
}

/** The events stay, with each document's id and score. */
const documentsIn = (events: Set<SpanEvent>): string | undefined =>
  joined(
    [...events]
      .filter(({ name }) => name === 'db.query.result')
      .map(({ attributes }) =>
        readText(attributes.take('db.query.result.document') ?? attributes.take('db.query.result.metadata')),
      ),
  );

export const openLlmetry: Convention = (attributes, events) => {
  const store = attributes.peek('db.system') ?? attributes.peek('db.system.name');
  const isRetrieval = typeof store === 'string' && vectorStores.test(store);
  const call = argumentsOf(attributes.take('traceloop.entity.input'));
  return {
    type:
      spanTypes.get(attributes.peek('traceloop.span.kind')) ??
      spanTypes.get(attributes.peek('llm.request.type')) ??
      (isRetrieval ? 'retrieval' : undefined),
    toolName: attributes.label('traceloop.entity.name'),
    toolArguments: call,
    input: messagesIn(attributes.indexed('gen_ai.prompt.', withParts)) ?? readTurns(call),
    output:
      messagesText(attributes.indexed('gen_ai.completion.', withParts)) ??
      readText(resultOf(attributes.take('traceloop.entity.output'))) ??
      documentsIn(events),
    session: attributes.label('traceloop.association.properties.session_id'),
    metadata: attributes.under('traceloop.association.properties.'),
  };
};
