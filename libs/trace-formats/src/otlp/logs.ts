/** From 1.28 to 1.36 of the GenAI conventions, a call's messages are log records, sent apart from its span. */
import { createHash } from 'node:crypto';
import { loggedMessagesName } from '@andon/schemas/conversations';
import { buildSpan } from '@andon/schemas/trace-builders';
import type { JsonObject } from '../json.js';
import { joinTurns, withTurnRanges } from '../text/turns.js';
import { Attributes } from './attributes.js';
import type { SpanEvent } from './conventions/convention.js';
import { genAi, isContentEvent } from './conventions/gen-ai.js';
import type { SpanInTrace } from './spans.js';
import { idOf, integerOf, OtlpError, plainValue, textOf, timeOf } from './values.js';

interface LoggedMessage extends SpanEvent {
  traceId: string;
  spanId: string;
  timeMs: number | null;
}

/** Nothing for a record that is no GenAI message: Andon is not a log store. */
export function readLogRecord(raw: JsonObject): LoggedMessage | undefined {
  const attributes = new Attributes(raw.attributes);
  const name = textOf(raw.eventName) || textOf(attributes.take('event.name'));
  if (!isContentEvent(name)) return undefined;
  const traceId = idOf(raw.traceId, 'traceId', 16);
  const spanId = idOf(raw.spanId, 'spanId', 8);
  if (!traceId || !spanId) throw new OtlpError(`${name} belongs to no span`);
  const timeMs = timeOf(integerOf(raw.timeUnixNano)) ?? timeOf(integerOf(raw.observedTimeUnixNano));
  return { name, attributes, body: plainValue(raw.body) ?? undefined, traceId, spanId, timeMs };
}

function spanOf(messages: [LoggedMessage, ...LoggedMessage[]]): SpanInTrace[] {
  const [{ traceId, spanId, timeMs, attributes }] = messages;
  const { input: turns, output = null, model = null, session = null } = genAi(attributes, new Set(messages));
  const input = turns ? joinTurns(turns) : null;
  if (input === null && output === null) return [];
  const id = createHash('sha256')
    .update(JSON.stringify([spanId, input, output]))
    .digest('hex')
    .slice(0, 16);
  const span = buildSpan({
    id,
    parent_span_id: spanId,
    name: loggedMessagesName,
    type: 'llm',
    model,
    input,
    output,
    start_ms: timeMs,
    end_ms: messages.at(-1)?.timeMs ?? null,
    metadata: withTurnRanges({}, turns),
  });
  return [{ traceId, session, span }];
}

/**
 * A call's messages as a span beneath the call's own. A span is decided once, when it arrives, so text that was
 * added to it later would never be judged.
 */
export function spansOfMessages(messages: LoggedMessage[]): SpanInTrace[] {
  const byCall = new Map<string, [LoggedMessage, ...LoggedMessage[]]>();
  for (const message of messages) {
    const call = message.traceId + message.spanId;
    if (!byCall.get(call)?.push(message)) byCall.set(call, [message]);
  }
  return [...byCall.values()].flatMap(spanOf);
}
