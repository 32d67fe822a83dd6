import { buildPart, buildSpan } from '@andon/schemas/trace-builders';
import type { Span, TracePart } from '@andon/schemas/traces';

export const span = (fields: Partial<Span> = {}): Span =>
  buildSpan({ id: 'span', name: 'call', type: 'llm', ...fields });

/** A record of the traces topic, as an outside producer may write it. */
export const part = (fields: Partial<TracePart> = {}): TracePart =>
  buildPart({ workspace_id: 'default', trace_id: 'trace', ...fields });
