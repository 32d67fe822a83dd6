/** What clients were told. The checker holds Andon to it. */
export interface Ledger {
  /** Each acknowledged span, with the policies in its scope. */
  spans: { traceId: string; spanId: string; policyIds: string[] }[];
  /** By policy id, how many retries it may make on a trace. */
  retryCaps: Record<string, number>;
  /** Approvals and rejections that were answered with 200. */
  verdicts: { reviewId: string; status: string }[];
  /** Claims that were answered with 200. */
  claims: { reviewId: string; claimId: string }[];
  /** A text unique to each acknowledged change of configuration. */
  changes: string[];
}
