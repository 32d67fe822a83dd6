import type { Operation, ReviewContent, ReviewEdit, ReviewRequest } from '@andon/schemas/reviews';
import type { Boundary, ReviewStatus } from '@andon/schemas/vocabulary';

export type ReviewOpening = Omit<ReviewRequest, 'workspace_id' | 'decided_by' | 'mode'> &
  Omit<ReviewContent, 'id' | 'workspace_id'>;

/** The part of the gateway's review that the SDK reads. */
export interface Review {
  id: string;
  trace_id: string;
  boundary: Boundary;
  policy_name: string;
  status: ReviewStatus;
  text: string;
  reason: string | null;
  edit: ReviewEdit | null;
  digest: string | null;
  input: string | null;
  output: string | null;
  operation: Operation | null;
  time_in_queue_ms: number;
  created_at: string;
  expires_at: string;
  claim: {
    status: 'claimed' | 'succeeded' | 'failed';
    claimed_at: string;
    lease_expires_at: string;
    result?: unknown;
    error?: string;
  } | null;
}

export interface ClaimRequest {
  claim_id: string;
  digest: string;
  lease_ms: number;
}

export interface ClaimResult {
  claim_id: string;
  result?: unknown;
  error?: string;
}

export interface ReviewQuery {
  /** How long to wait for a pending review's outcome. */
  waitMs?: number;
  /** Also fetch what was proposed, once it is approved. */
  content?: boolean;
  signal?: AbortSignal;
}

/** Where reviews are kept. Every request may be repeated. */
export interface ReviewDesk {
  open(opening: ReviewOpening, signal?: AbortSignal): Promise<Review>;
  get(id: string, query?: ReviewQuery): Promise<Review>;
  claim(id: string, claim: ClaimRequest, signal?: AbortSignal): Promise<Review>;
  recordResult(id: string, result: ClaimResult): Promise<Review>;
}
