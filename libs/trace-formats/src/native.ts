import { createHash } from 'node:crypto';
import type { FieldIssue } from '@andon/schemas/commands';
import { fieldIssues, plainMessages } from '@andon/schemas/issues';
import type { ReceivedPart, Span } from '@andon/schemas/traces';
import { modelSpanTypes } from '@andon/schemas/vocabulary';
import { z } from 'zod';
import {
  anyJson,
  eventsKeyIn,
  optionalAmount,
  optionalCount,
  optionalLabel,
  optionalObject,
  optionalScores,
  optionalTags,
  optionalText,
  optionalTime,
} from './fields.js';
import { inlineDecision } from './inline-decisions.js';
import { isObject, nestsDeeperThan } from './json.js';
import {
  maxInherited,
  maxNesting,
  maxSpansPerPart,
  tooDeep,
  tooManySpans,
  tooMuchInherited,
} from './limits.js';
import { removeBlobs } from './text/blobs.js';
import { readData, readText, readTurns, readVerbatim } from './text/read-text.js';
import { joinTurns, withTurnRanges } from './text/turns.js';

const judged = {
  environment: optionalLabel,
  model: optionalLabel,
  input: anyJson,
  output: anyJson,
  context: anyJson,
  error: optionalText.transform((error) => error || null),
  error_type: optionalLabel,
  latency_ms: optionalAmount,
  cost: optionalAmount,
  metadata: optionalObject,
  scores: optionalScores,
};

const nativeSpan = z.object({
  id: optionalLabel,
  parent_span_id: optionalLabel,
  name: z.string(),
  type: optionalLabel,
  ...judged,
  prompt_tokens: optionalCount,
  completion_tokens: optionalCount,
  start_time: optionalTime,
  end_time: optionalTime,
  decisions: z.array(inlineDecision).max(3).nullish(),
});

/** TruLayer's wire format, with Andon's additions. */
export const nativeTrace = z.object({
  id: optionalLabel,
  project_id: optionalLabel,
  project: optionalLabel,
  session_id: optionalLabel,
  external_id: optionalLabel,
  name: optionalText,
  ...judged,
  tags: optionalTags,
  started_at: optionalTime,
  ended_at: optionalTime,
  spans: z.array(nativeSpan).nullish(),
  events: z.array(z.unknown()).nullish(),
});

const boundedTrace = z
  .unknown()
  .refine((value) => !nestsDeeperThan(value, maxNesting), { error: tooDeep, abort: true })
  .refine(
    (value) => !(isObject(value) && Array.isArray(value.spans) && value.spans.length > maxSpansPerPart),
    {
      error: tooManySpans,
      path: ['spans'],
    },
  )
  .pipe(nativeTrace);

/** From the content, so that the span keeps its id when it is sent again. */
const idFrom = (...content: unknown[]): string =>
  createHash('sha256').update(JSON.stringify(content)).digest('hex').slice(0, 32);

// Here and below every field is named: a spread that is then overwritten is far slower.
function toSpan(span: z.output<typeof nativeSpan>, index: number): Span {
  const type = span.type?.toLowerCase() ?? 'other';
  // Findings point into the text that the SDK judged, and evidence is worth only what it was.
  const isVerbatim = Boolean(span.decisions?.length) || type === 'evidence';
  const read = isVerbatim ? readVerbatim : readText;
  const turns = type === 'tool' || isVerbatim ? undefined : readTurns(span.input);
  return {
    id: span.id ?? idFrom(index, span),
    parent_span_id: span.parent_span_id,
    name: span.name,
    type,
    model: span.model,
    input: turns ? joinTurns(turns) : (isVerbatim ? readVerbatim : readData)(span.input),
    output: read(span.output),
    context: read(span.context),
    error: span.error,
    error_type: span.error_type,
    start_ms: span.start_time,
    end_ms: span.end_time,
    latency_ms: span.latency_ms,
    prompt_tokens: span.prompt_tokens,
    completion_tokens: span.completion_tokens,
    cost: span.cost,
    environment: span.environment,
    metadata: withTurnRanges(span.metadata, turns),
    scores: span.scores,
    decisions: span.decisions ?? [],
  };
}

const toPart = (trace: z.output<typeof nativeTrace>, id: string): ReceivedPart => ({
  trace_id: id,
  project: trace.project ?? trace.project_id,
  environment: trace.environment,
  session_id: trace.session_id,
  external_id: trace.external_id,
  name: trace.name,
  model: trace.model,
  input: readText(trace.input),
  output: readText(trace.output),
  context: readText(trace.context),
  error: trace.error,
  error_type: trace.error_type,
  start_ms: trace.started_at,
  end_ms: trace.ended_at,
  latency_ms: trace.latency_ms,
  cost: trace.cost,
  tags: trace.tags,
  metadata: trace.events?.length
    ? { [eventsKeyIn(trace.metadata)]: removeBlobs(trace.events), ...trace.metadata }
    : trace.metadata,
  scores: trace.scores,
  spans: trace.spans?.map(toSpan) ?? [],
});

/** What copying one entry of a map costs, in characters judged. */
const entryCost = 32;

/** Without a bound on this, one request's work would grow as its spans times its text. */
function inheritedSize({ input, context, metadata, tags, scores, spans }: ReceivedPart): number {
  const entries = Object.keys(metadata).length + Object.keys(tags).length + Object.keys(scores).length;
  let size = 0;
  for (const span of spans) {
    if (span.type !== 'tool' && !modelSpanTypes.has(span.type)) continue;
    size += entries * entryCost;
    if (span.input === null) size += input?.length ?? 0;
    if (span.context === null) size += context?.length ?? 0;
  }
  return size;
}

/** Compiled on first use, so that a process that reads no trace does not pay for it. */
let compiledTrace: typeof boundedTrace | undefined;

type ReadResult = { part: ReceivedPart } | { issues: FieldIssue[] };

/** `path` is where the trace stands in its request, for naming fields. */
export function readTrace(json: unknown, newId: () => string, path: PropertyKey[] = []): ReadResult {
  compiledTrace ??= z.compile(boundedTrace, { strict: true });
  const parsed = compiledTrace.safeParse(json, plainMessages);
  if (!parsed.success) return { issues: fieldIssues(parsed.error, path) };
  const part = toPart(parsed.data, parsed.data.id ?? newId());
  if (inheritedSize(part) <= maxInherited) return { part };
  return { issues: [{ field: z.core.toDotPath([...path, 'spans']), message: tooMuchInherited }] };
}
