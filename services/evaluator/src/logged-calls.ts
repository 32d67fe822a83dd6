/**
 * Older OpenTelemetry instrumentations send a call's model in a span and its text in log records, in separate
 * requests and either order. A policy that is scoped to a model needs both, so the text waits for the span.
 */
import type { PolicySet } from '@andon/engine';
import { loggedMessagesName } from '@andon/schemas/conversations';
import { type Span, type TracePart, traceKey } from '@andon/schemas/traces';
import { LRUCache } from 'lru-cache';

const maxWaitMs = 30_000;
const maxWaiting = 10_000;
const maxRemembered = 50_000;

const lacksModel = ({ name, type, model, parent_span_id }: Span): boolean =>
  name === loggedMessagesName && type === 'llm' && model === null && parent_span_id !== null;

const lacksText = ({ type, model, input, output, metadata }: Span): boolean =>
  type === 'llm' &&
  model !== null &&
  input === null &&
  output === null &&
  'gen_ai.operation.name' in metadata;

/** Whether the part holds half of such a call, and a policy may care for the whole. */
export const needsJoining = ({ project, spans }: TracePart, { input, output }: PolicySet): boolean =>
  spans.some((span) => lacksModel(span) || lacksText(span)) &&
  [...input.policies, ...output.policies].some(
    (policy) =>
      (policy.model !== null || policy.source.trigger.includes('span.model')) &&
      (policy.project === null || policy.project === project),
  );

/** In memory only: after a restart, text whose span had already passed is judged without its model. */
export class LoggedCalls {
  readonly #models = new LRUCache<string, string>({ max: maxRemembered });
  readonly #arrivals = new Map<string, { arrived: Promise<void>; announce(): void }>();

  /** Notes the part's calls, and gives it back once its logged messages have their models or have waited too long. */
  async join(part: TracePart): Promise<TracePart> {
    const keyOf = (spanId: string | null) => `${traceKey(part.workspace_id, part.trace_id)}:${spanId}`;
    for (const span of part.spans) {
      if (!span.model || !lacksText(span)) continue;
      this.#models.set(keyOf(span.id), span.model);
      this.#arrivals.get(keyOf(span.id))?.announce();
    }
    if (!part.spans.some(lacksModel)) return part;
    const withModel = async (span: Span): Promise<Span> =>
      lacksModel(span) ? { ...span, model: await this.#modelOf(keyOf(span.parent_span_id)) } : span;
    return { ...part, spans: await Promise.all(part.spans.map(withModel)) };
  }

  async #modelOf(key: string): Promise<string | null> {
    if (!this.#models.has(key) && this.#arrivals.size < maxWaiting) await this.#arrivalOf(key);
    return this.#models.get(key) ?? null;
  }

  #arrivalOf(key: string): Promise<void> {
    const known = this.#arrivals.get(key);
    if (known) return known.arrived;
    let announce = () => {};
    const arrived = new Promise<void>((resolve) => {
      const timer = setTimeout(() => announce(), maxWaitMs).unref();
      announce = () => {
        clearTimeout(timer);
        this.#arrivals.delete(key);
        resolve();
      };
    });
    this.#arrivals.set(key, { arrived, announce });
    return arrived;
  }
}
