import { createHash } from 'node:crypto';
import type { FieldIssue } from '@andon/schemas/commands';
import { fieldIssues, plainMessages } from '@andon/schemas/issues';
import type { ReceivedPart, Span } from '@andon/schemas/traces';
import { z } from 'zod';
import {
  anyJson,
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
import { maxNesting, maxSpansPerPart, tooDeep, tooManySpans } from './limits.js';
import { removeBlobs } from './text/blobs.js';
import { readText, readVerbatim } from './text/read-text.js';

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

function toSpan(span: z.output<typeof nativeSpan>, index: number): Span {
  const { id, type, start_time, end_time, decisions, ...same } = span;
  const kind = type?.toLowerCase() ?? 'other';
  // Findings point into the text that the SDK judged, and evidence is worth only what it was.
  const read = decisions?.length || kind === 'evidence' ? readVerbatim : readText;
  return {
    ...same,
    input: kind === 'tool' ? readVerbatim(span.input) : read(span.input),
    output: read(span.output),
    context: read(span.context),
    // From the content, so that the span keeps its id when it is sent again.
    id:
      id ??
      createHash('sha256')
        .update(JSON.stringify([index, span]))
        .digest('hex')
        .slice(0, 32),
    type: kind,
    start_ms: start_time,
    end_ms: end_time,
    decisions: decisions ?? [],
  };
}

export type ReadResult = { part: ReceivedPart } | { issues: FieldIssue[] };

/** `path` is where the trace stands in its request, for naming fields. */
export function readTrace(json: unknown, newId: () => string, path: PropertyKey[] = []): ReadResult {
  const parsed = boundedTrace.safeParse(json, plainMessages);
  if (!parsed.success) return { issues: fieldIssues(parsed.error, path) };
  const { id, project_id, project, started_at, ended_at, spans, events, ...same } = parsed.data;
  return {
    part: {
      ...same,
      input: readText(same.input),
      output: readText(same.output),
      context: readText(same.context),
      metadata: events?.length ? { events: removeBlobs(events), ...same.metadata } : same.metadata,
      trace_id: id ?? newId(),
      project: project ?? project_id,
      start_ms: started_at,
      end_ms: ended_at,
      spans: spans?.map(toSpan) ?? [],
    },
  };
}
