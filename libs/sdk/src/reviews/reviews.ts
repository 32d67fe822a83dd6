import type { Collected } from '../calls.js';
import { AndonError, isTransient } from '../errors.js';
import { type Redact, redactDeep, redactOpening } from '../traces/redaction.js';
import { sleep } from '../waiting.js';
import type { ClaimRequest, ClaimResult, Review, ReviewDesk, ReviewOpening, ReviewQuery } from './desk.js';

const longPollMs = 25_000;
/** The server's timer decides. This is how long its verdict may take to arrive. */
const graceMs = 3000;
const pauseMs = 250;

export class Reviews {
  constructor(
    private readonly desk: ReviewDesk,
    private readonly redact: Redact | undefined,
  ) {}

  async open(opening: ReviewOpening, signal?: AbortSignal): Promise<Review> {
    return this.desk.open(this.redact ? redactOpening(opening, this.redact) : opening, signal);
  }

  get(id: string, query?: ReviewQuery): Promise<Review> {
    return this.desk.get(id, query);
  }

  claim(id: string, claim: ClaimRequest, signal?: AbortSignal): Promise<Review> {
    return this.desk.claim(id, claim, signal);
  }

  async recordResult(id: string, { claim_id, ...outcome }: ClaimResult): Promise<Review> {
    return this.desk.recordResult(id, {
      claim_id,
      ...(this.redact ? redactDeep(outcome, this.redact) : outcome),
    });
  }

  /** Holds until the review is decided. Outages are sat out until its deadline. */
  async outcome(opened: Review, signal?: AbortSignal): Promise<Review> {
    // Durations on the server's clock, so that a skewed clock here does not matter.
    const timeoutMs = Date.parse(opened.expires_at) - Date.parse(opened.created_at);
    const deadlineMs = performance.now() + Math.max(0, timeoutMs - opened.time_in_queue_ms) + graceMs;
    let review = opened;
    let cause: unknown;
    while (review.status === 'pending_approval') {
      const leftMs = Math.ceil(deadlineMs - performance.now());
      if (leftMs <= 0)
        throw new AndonError('unreachable', `Review ${review.id} got no outcome in time.`, { cause });
      try {
        review = await this.get(review.id, { waitMs: Math.min(leftMs, longPollMs), signal });
      } catch (error) {
        if (!isTransient(error)) throw error;
        cause = error;
      }
      if (review.status === 'pending_approval') await sleep(pauseMs, { signal });
    }
    return review;
  }

  async collect(id: string, wait: boolean, signal?: AbortSignal): Promise<Collected> {
    const found = await this.get(id, { signal });
    const { status, boundary, trace_id, reason, text } = wait ? await this.outcome(found, signal) : found;
    const collected = { status, boundary, traceId: trace_id, reason, text: null };
    if (status === 'rejected' || status === 'expired') return { ...collected, text };
    if (status !== 'approved' || boundary === 'input') return collected;

    const { edit, output, operation } = await this.get(id, { content: true, signal });
    if (!operation) return { ...collected, text: edit?.output ?? output };
    const given = edit && 'arguments' in edit ? edit.arguments : operation.arguments;
    return { ...collected, toolCall: { name: operation.name, arguments: given } };
  }
}
