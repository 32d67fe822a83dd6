import type { Span } from '@andon/schemas/traces';
import { eventsKeyIn } from '../fields.js';
import type { JsonObject } from '../json.js';
import { removeBlobs } from '../text/blobs.js';
import { readData, readText, readVerbatim } from '../text/read-text.js';
import { joinTurns, withTurnRanges } from '../text/turns.js';
import { Attributes } from './attributes.js';
import { type Facts, type SpanEvent, takeEvents } from './conventions/convention.js';
import { genAi } from './conventions/gen-ai.js';
import { openInference } from './conventions/open-inference.js';
import { openLlmetry } from './conventions/open-llmetry.js';
import { vercel } from './conventions/vercel.js';
import { idOf, integerOf, listOf, OtlpError, objectOf, textOf, timeOf } from './values.js';

export interface SpanInTrace {
  traceId: string;
  session: string | null;
  span: Span;
}

/** The most specific first: the others also write some GenAI attributes. */
const conventions = [vercel, openInference, openLlmetry, genAi];

const rounded = (count: number | undefined) => (count === undefined ? null : Math.round(count));

function factsOf(attributes: Attributes, events: Set<SpanEvent>): Facts {
  const all = conventions.map((convention) => convention(attributes, events));
  const first = <Name extends keyof Facts>(name: Name) =>
    all.find((facts) => facts[name] !== undefined && facts[name] !== null)?.[name];
  return {
    type: first('type'),
    toolName: first('toolName'),
    toolArguments: first('toolArguments'),
    model: first('model'),
    input: first('input'),
    output: first('output'),
    promptTokens: first('promptTokens'),
    completionTokens: first('completionTokens'),
    cost: first('cost'),
    session: first('session'),
    metadata: all.flatMap(({ metadata }) => metadata ?? []),
  };
}

/** The evaluator service normalises the type, from the message where the type says too little. */
function failureOf(status: JsonObject, attributes: Attributes, events: Set<SpanEvent>) {
  const isOk = status.code === 1 || status.code === 'STATUS_CODE_OK';
  const isError = status.code === 2 || status.code === 'STATUS_CODE_ERROR';
  // An exception on a span that ended well was handled.
  const thrown = isOk ? undefined : takeEvents(events, (name) => name === 'exception').at(-1)?.attributes;
  const type = isOk ? undefined : attributes.label('error.type');
  if (!isError && !thrown && !type) return { error: null, error_type: null, stack: undefined };
  const message = textOf(thrown?.take('exception.message')) || textOf(status.message);
  const httpStatus = attributes.peek('http.response.status_code') ?? attributes.peek('http.status_code');
  const failedStatus = typeof httpStatus === 'number' && httpStatus >= 400 ? String(httpStatus) : null;
  return {
    error: readVerbatim(
      [thrown?.label('exception.type'), message].filter(Boolean).join(': ') || type || 'Error',
    ),
    error_type: type ?? failedStatus,
    stack: thrown?.take('exception.stacktrace'),
  };
}

function eventsOf(list: unknown): Set<SpanEvent> {
  const events = listOf(list, 'events').map((item) => {
    const { name, attributes } = objectOf(item, 'an event');
    return { name: textOf(name), attributes: new Attributes(attributes) };
  });
  return new Set(events);
}

function metadataOf(attributes: Attributes, events: Set<SpanEvent>, own: [string, unknown][]): JsonObject {
  const metadata: JsonObject = Object.fromEntries([...attributes.rest(), ...own]);
  if (events.size > 0)
    metadata[eventsKeyIn(metadata)] = [...events].map((event) => ({
      ...Object.fromEntries(event.attributes.rest()),
      name: event.name,
    }));
  return removeBlobs(metadata);
}

const scoresOf = (attributes: Attributes): Record<string, number> =>
  Object.fromEntries(
    attributes
      .under('andon.score.')
      .filter((score): score is [string, number] => typeof score[1] === 'number'),
  );

export function readSpan(raw: JsonObject): SpanInTrace {
  const traceId = idOf(raw.traceId, 'traceId', 16);
  const id = idOf(raw.spanId, 'spanId', 8);
  if (!traceId || !id) throw new OtlpError(`${traceId ? 'spanId' : 'traceId'} is missing or all zeros`);
  const attributes = new Attributes(raw.attributes);
  const events = eventsOf(raw.events);
  const { error, error_type, stack } = failureOf(objectOf(raw.status, 'status'), attributes, events);
  const facts = factsOf(attributes, events);
  // Emitters from before `gen_ai.operation.name` name only the model or its provider.
  const isBareCall =
    (facts.model ?? attributes.peek('gen_ai.system')) !== undefined &&
    attributes.peek('gen_ai.operation.name') === undefined;
  const type =
    attributes.label('andon.span.type')?.toLowerCase() ?? facts.type ?? (isBareCall ? 'llm' : 'other');
  const [start, end] = [integerOf(raw.startTimeUnixNano), integerOf(raw.endTimeUnixNano)];
  const [start_ms, end_ms] = [timeOf(start), timeOf(end)];
  const own = [...(facts.metadata ?? [])];
  if (stack !== undefined) own.push(['exception.stacktrace', stack]);
  const toolArguments = type === 'tool' ? readData(facts.toolArguments) : null;
  const turns = toolArguments === null ? facts.input : undefined;
  return {
    traceId,
    session: facts.session ?? null,
    span: {
      id,
      parent_span_id: idOf(raw.parentSpanId, 'parentSpanId', 8),
      name: (type === 'tool' && facts.toolName) || textOf(raw.name),
      type,
      model: facts.model ?? null,
      input: turns ? joinTurns(turns) : toolArguments,
      output: facts.output ?? null,
      context: readText(attributes.take('andon.context')),
      error,
      error_type,
      start_ms,
      end_ms,
      latency_ms: start && end && start_ms && end_ms ? Math.max(0, Number(end - start) / 1e6) : null,
      prompt_tokens: rounded(facts.promptTokens),
      completion_tokens: rounded(facts.completionTokens),
      cost: facts.cost ?? null,
      environment: attributes.label('deployment.environment.name', 'deployment.environment') ?? null,
      scores: scoresOf(attributes),
      metadata: withTurnRanges(metadataOf(attributes, events, own), turns),
      decisions: [],
    },
  };
}
