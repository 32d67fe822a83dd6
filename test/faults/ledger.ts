export interface DueAction {
  policyId: string;
  type: string;
}

/** What clients were told. The checker holds Andon to it. */
export interface Ledger {
  /** Each acknowledged span, with the policies in its scope and the action that it was written to bring about. */
  spans: { traceId: string; spanId: string; policyIds: string[]; due?: DueAction }[];
  /** By policy id, how many retries it may make on a trace. */
  retryCaps: Record<string, number>;
  /** Approvals and rejections that were answered with 200. */
  verdicts: { reviewId: string; status: string }[];
  /** Claims that were answered with 200. */
  claims: { reviewId: string; claimId: string }[];
  /** Each acknowledged change of configuration: its audit event, and a text in angle brackets that only it has. */
  changes: { event: string; mark: string }[];
}
