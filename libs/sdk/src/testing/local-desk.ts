import { AndonError } from '../errors.js';
import type {
  ClaimRequest,
  ClaimResult,
  Review,
  ReviewDesk,
  ReviewOpening,
  ReviewQuery,
} from '../reviews/desk.js';
import { atMost } from '../waiting.js';
import type { TestOptions, TestReview, TestVerdict } from './types.js';

interface Entry {
  review: Review;
  shown: TestReview;
  claimId?: string;
  decided: Promise<void>;
  announce(): void;
}

const timeOf = (ms: number) => new Date(ms).toISOString();

/** Reviews in memory, under the server's rules: one outcome, a deadline, and one claim. */
export class LocalDesk implements ReviewDesk {
  private readonly entries = new Map<string, Entry>();

  constructor(private readonly reviewer?: TestOptions['reviewer']) {}

  pending(): TestReview[] {
    const ids = [...this.entries.keys()];
    return ids
      .map((id) => this.find(id))
      .flatMap(({ review, shown }) => (review.status === 'pending_approval' ? shown : []));
  }

  decide(id: string, verdict: TestVerdict): void {
    const { review, announce } = this.find(id);
    if (review.status !== 'pending_approval')
      throw this.conflict('not_pending', `This review is ${review.status}.`, review);
    review.status = verdict === 'reject' ? 'rejected' : verdict === 'expire' ? 'expired' : 'approved';
    if (typeof verdict === 'object') review.edit = verdict;
    announce();
  }

  async open(opening: ReviewOpening): Promise<Review> {
    const { id, boundary, policy_name, queue, escalation_reason, retry_count, input, output, operation } =
      opening;
    if (this.entries.has(id)) return this.get(id);
    const nowMs = Date.now();
    const times = {
      time_in_queue_ms: 0,
      created_at: timeOf(nowMs),
      expires_at: timeOf(nowMs + opening.timeout_ms),
    };
    const review: Review = {
      ...opening,
      ...times,
      status: 'pending_approval',
      reason: null,
      edit: null,
      claim: null,
    };
    const shown = {
      id,
      boundary,
      policyName: policy_name,
      queue,
      escalationReason: escalation_reason,
      retryCount: retry_count,
      input,
      output,
      operation,
    };
    let announce = () => {};
    const decided = new Promise<void>((resolve) => {
      announce = resolve;
    });
    this.entries.set(id, { review, shown, decided, announce });
    const opened = structuredClone(review);
    const verdict = this.reviewer?.(shown);
    if (verdict) this.decide(id, verdict);
    return opened;
  }

  async get(id: string, { waitMs = 0, signal }: ReviewQuery = {}): Promise<Review> {
    const { review, decided } = this.find(id);
    if (waitMs > 0)
      await atMost(Math.min(waitMs, Date.parse(review.expires_at) - Date.now() + 1), decided, { signal });
    return structuredClone(this.find(id).review);
  }

  async claim(id: string, { claim_id, digest, lease_ms }: ClaimRequest): Promise<Review> {
    const entry = this.find(id);
    const { review } = entry;
    if (review.status !== 'approved')
      throw this.conflict('not_approved', `This review is ${review.status}.`, review);
    if (review.digest !== digest)
      throw this.conflict('digest_mismatch', 'The approval is for something else.', review);
    entry.claimId ??= claim_id;
    if (entry.claimId !== claim_id)
      throw this.conflict('already_claimed', 'This approval is used up.', review);
    review.claim ??= {
      status: 'claimed',
      claimed_at: timeOf(Date.now()),
      lease_expires_at: timeOf(Date.now() + lease_ms),
    };
    return this.get(id);
  }

  async recordResult(id: string, { claim_id, ...outcome }: ClaimResult): Promise<Review> {
    const { review, claimId } = this.find(id);
    if (claimId !== claim_id) throw this.conflict('not_claimer', 'The claim is another’s.', review);
    if (review.claim?.status === 'claimed') {
      Object.assign(review.claim, outcome, { status: outcome.error === undefined ? 'succeeded' : 'failed' });
    }
    return this.get(id);
  }

  private find(id: string): Entry {
    const entry = this.entries.get(id);
    if (!entry) throw new AndonError('not_found', `There is no review ${id}.`, { status: 404 });
    const { review } = entry;
    if (review.status !== 'pending_approval') return entry;
    review.time_in_queue_ms = Date.now() - Date.parse(review.created_at);
    if (Date.now() >= Date.parse(review.expires_at)) review.status = 'expired';
    return entry;
  }

  private conflict(code: string, message: string, review: Review): AndonError {
    return new AndonError(code, message, { status: 409, details: structuredClone(review) });
  }
}
