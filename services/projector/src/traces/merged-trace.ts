import { createHash } from 'node:crypto';
import { facet, type SpanOutline, type StatedTrace, type TraceSummary, wordsOf } from '@andon/database';
import { isCheckedInputOnly } from '@andon/engine';
import type { Span, TracePart } from '@andon/schemas/traces';
import { nothingStated, withStated } from './stated.js';
import { isRepeatCall, previewOf, summarise } from './summary.js';
import { tidySpan } from './tidy.js';

const searchedLength = 4000;
const maxWords = 256;
const maxModelFacets = 32;

export interface StoredSpan {
  outline: SpanOutline;
  /** The span as JSON. */
  body: string;
}

export interface StoredTrace {
  time_ms: number;
  stated: StatedTrace;
  words: string[];
  outlines: SpanOutline[];
}

/** A span that was decided, then one that has ended, then the fuller one, is the better account of it. */
const rankOf = (span: Span, body: string): string =>
  [
    // A check of the input alone gives way to any account of the call itself.
    isCheckedInputOnly(span) ? '-' : Number(span.decisions.length > 0),
    Number(span.end_ms !== null),
    String(body.length).padStart(9, '0'),
    createHash('sha256').update(body).digest('base64url').slice(0, 11),
  ].join('');

function toStored(span: Span): StoredSpan {
  const body = JSON.stringify(span);
  const outline = {
    id: span.id,
    parent_span_id: span.parent_span_id,
    name: span.name,
    type: span.type,
    model: span.model,
    environment: span.environment,
    error_type: span.error_type,
    start_ms: span.start_ms,
    end_ms: span.end_ms,
    attempt: span.decisions[0]?.attempt ?? Number(isRepeatCall(span)),
    prompt_tokens: span.prompt_tokens,
    completion_tokens: span.completion_tokens,
    cost: span.cost,
    input_preview: previewOf(span.input),
    output_preview: previewOf(span.output),
    rank: rankOf(span, body),
  };
  return { outline, body };
}

/** One trace while parts are added to it. Every order of the same parts ends in the same trace. */
export class MergedTrace {
  /** When its first part was received. */
  timeMs: number;
  stated: StatedTrace;
  /** The spans that are new, or better than the stored ones. */
  readonly changedSpans = new Map<string, StoredSpan>();
  private readonly outlines: Map<string, SpanOutline>;
  private readonly allWords: Set<string>;

  constructor(stored?: StoredTrace) {
    this.timeMs = stored?.time_ms ?? Number.POSITIVE_INFINITY;
    this.stated = stored?.stated ?? nothingStated;
    this.outlines = new Map(stored?.outlines.map((outline) => [outline.id, outline]));
    this.allWords = new Set(stored?.words);
  }

  add(part: TracePart, receivedMs: number): void {
    this.timeMs = Math.min(this.timeMs, receivedMs);
    this.stated = withStated(this.stated, part);
    for (const span of part.spans) {
      const stored = toStored(tidySpan(span));
      const { id, rank } = stored.outline;
      if (rank <= (this.outlines.get(id)?.rank ?? '')) continue;
      this.outlines.set(id, stored.outline);
      this.changedSpans.set(id, stored);
    }
    const texts = new Set([part.external_id]);
    for (const { name, input, output, error } of [part, ...part.spans])
      texts.add(name).add(input).add(output).add(error);
    for (const text of texts) {
      if (text) for (const word of wordsOf(text.slice(0, searchedLength))) this.allWords.add(word);
    }
  }

  summary(): TraceSummary {
    return summarise(this.stated, this.outlines);
  }

  /** What a search finds the trace by. Of too many words the longest are kept, as the most telling. */
  words(): string[] {
    const words = [...this.allWords];
    if (words.length <= maxWords) return words;
    return words.sort((a, b) => b.length - a.length || (a < b ? -1 : 1)).slice(0, maxWords);
  }

  facets({ project, environment, session_id, model, error_type }: TraceSummary): string[] {
    const models = new Set([model, ...[...this.outlines.values()].map((span) => span.model)]);
    const modelFacets = [...models].flatMap((name) => (name ? [facet('model', name)] : []));
    return [
      project && facet('project', project),
      environment && facet('environment', environment),
      session_id && facet('session', session_id),
      error_type && facet('error', ''),
      ...modelFacets.sort().slice(0, maxModelFacets),
    ].filter((name): name is string => Boolean(name));
  }
}
