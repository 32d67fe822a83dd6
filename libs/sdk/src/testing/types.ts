import type { Andon, AndonOptions } from '../api.js';
import type { FiredAction, ToolCall } from '../calls.js';

type Boundary = FiredAction['boundary'];
type Mode = 'dry-run' | 'shadow' | 'enforce';

/** As it is sent to `POST /v1/policies`. */
export interface TestPolicy {
  /** A rollout picks its traces by this. Default: derived from the name. */
  id?: string;
  name: string;
  description?: string;
  trigger: string;
  action:
    | { type: 'retry'; attempts?: number; backoff_ms?: number }
    | { type: 'fallback'; model: string }
    | { type: 'block'; text?: string }
    | { type: 'escalate'; queue?: string; timeout_ms?: number; text?: string };
  scope?: {
    project?: string;
    environment?: string;
    model?: string;
    metadata?: Record<string, string | number | boolean>;
  };
  boundary?: Boundary;
  mode?: Mode;
  max_retry_depth?: number;
  max_cascade_depth?: number;
  rollout_pct?: number;
  rollout_by?: 'trace' | 'session';
  on_error?: 'skip' | 'fire';
  priority?: number;
  timeout_ms?: number;
  text?: string;
}

export interface TestReview {
  id: string;
  boundary: Boundary;
  policyName: string;
  queue: string;
  escalationReason: string;
  retryCount: number;
  input: string | null;
  output: string | null;
  operation: ToolCall | null;
}

/** An object approves with those edits. */
export type TestVerdict = 'approve' | 'reject' | 'expire' | { output?: string; arguments?: unknown };

export type TestEvaluator = (judged: {
  boundary: Boundary;
  input: string | null;
  output: string | null;
  context: string | null;
}) => number | null | PromiseLike<number | null>;

export interface TestOptions
  extends Omit<AndonOptions, 'url' | 'apiKey' | 'withoutPolicies' | 'startupTimeoutMs'> {
  policies?: TestPolicy[];
  /** Stand-ins for the workspace's own evaluators, or for built-in ones, by name. */
  evaluators?: Record<string, TestEvaluator>;
  /** Decides each review as it opens. One that it gives nothing for stays pending. */
  reviewer?: (review: TestReview) => TestVerdict | undefined;
}

export interface TestTrace {
  id: string;
  /** What the application was given. */
  output: string | null;
  metadata: Record<string, unknown>;
  spans: {
    id: string;
    parent_span_id: string | null;
    type: string;
    name: string;
    model: string | null;
    input: string | null;
    output: string | null;
    error_type: string | null;
    metadata: Record<string, unknown>;
  }[];
  policy_evaluations: {
    policy_name: string;
    boundary: Boundary;
    matched: boolean;
    mode: Mode;
    effective_mode: Mode;
    outcome: string;
    action_type: FiredAction['type'] | null;
    values: FiredAction['values'];
    error: string | null;
  }[];
  actions: (Pick<FiredAction, 'id' | 'type' | 'boundary' | 'metadata'> & {
    policy_name: string;
    mode: Mode;
  })[];
}

export interface TestAndon extends Andon {
  setPolicies(policies: TestPolicy[]): void;
  setKillSwitch(engaged: boolean): void;
  pendingReviews(): TestReview[];
  decideReview(id: string, verdict: TestVerdict): void;
  /** All that was recorded, once shadow work has finished. */
  traces(): Promise<TestTrace[]>;
}
