import { conflict } from '@andon/schemas/issues';
import type { Review } from '@andon/schemas/reviews';
import type { Command, Decision } from './review.js';

/** Gives the right to run an approved operation to the first claimer, for good: a lapsed lease frees nothing. */
export function claim(
  review: Review,
  { claim_id, digest, lease_ms }: Command<'Claim'>,
  nowMs: number,
): Decision {
  if (review.status !== 'approved')
    return { refusal: conflict('not_approved', `This review is ${review.status}.`, review) };
  if (review.digest !== digest) {
    return {
      refusal: conflict(
        'digest_mismatch',
        'The approval is for another operation or other arguments.',
        review,
      ),
    };
  }
  if (review.claim?.claim_id === claim_id) return { review };
  if (review.claim)
    return { refusal: conflict('already_claimed', 'This approval has been claimed already.', review) };
  return {
    review: {
      ...review,
      claim: { claim_id, claimed_ms: nowMs, lease_expires_ms: nowMs + lease_ms, status: 'claimed' },
    },
  };
}

export function recordResult(review: Review, { claim_id, result, error }: Command<'RecordResult'>): Decision {
  if (review.claim?.claim_id !== claim_id) {
    return {
      refusal: conflict('not_claimer', 'Only the holder of the claim can record its result.', review),
    };
  }
  if (review.claim.status !== 'claimed') return { review };
  const outcome =
    error === undefined ? ({ status: 'succeeded', result } as const) : ({ status: 'failed', error } as const);
  return { review: { ...review, claim: { ...review.claim, ...outcome } } };
}
