/** What an application says about a call, and what it gets back. */

export interface CallOptions {
  /** Default: `ANDON_PROJECT`. A key that is bound to a project overrides it. */
  project?: string;
  /** Default: `ANDON_ENVIRONMENT`. */
  environment?: string;
  /** Calls with the same id form one trace and share its retry caps. Default: a new trace for each call. */
  traceId?: string;
  sessionId?: string;
  /** The trace's name. */
  name?: string;
  /** The sources that the answer should rest on. */
  context?: string;
  /** Read by scopes and triggers. Merged with that of the client and of enclosing scopes. */
  metadata?: Record<string, unknown>;
  /** `defer` returns at once with the review's id, for `collect`. Default: `wait`. */
  onEscalate?: 'wait' | 'defer';
  /** A deferred review of this same input that has been approved. It lets the input pass, once. */
  approvedReview?: string;
  /** Told what happened when the call is over, also when it failed. */
  onReport?: (report: Report) => void;
}

export interface GuardRequest extends CallOptions {
  /** The prompt, as text or as chat messages. Anything else is judged as JSON. */
  input: unknown;
  model?: string;
  signal?: AbortSignal;
}

export interface Invocation {
  /** The model to call: the requested one, or a fallback policy's. Empty where the request names none. */
  model: string;
  signal: AbortSignal | undefined;
  /** A shadow policy's call in the background. Its answer is recorded and goes to no user. */
  shadow: boolean;
}

export interface ToolCall {
  id?: string;
  name: string;
  arguments: unknown;
}

/** What the guard reads from a model function's result, if that is more than text. */
export interface ModelReply {
  text: string;
  toolCalls?: ToolCall[];
  promptTokens?: number;
  completionTokens?: number;
  cost?: number;
  /** Used in place of computing them. */
  scores?: Record<string, number>;
}

/** Gives text or a `ModelReply`. Any other value is judged as JSON. */
export type ModelFunction<Value = string | ModelReply> = (call: Invocation) => Value | PromiseLike<Value>;

export interface FiredAction {
  /** For an escalation, also the review's id. */
  id: string;
  type: 'retry' | 'fallback' | 'block' | 'escalate';
  boundary: 'input' | 'operation' | 'output';
  policyId: string;
  policyName: string;
  /** `applied`, or the review's status. One that could not be opened or followed is `expired`. */
  status: string;
  /** What the trigger read, such as `eval_score.toxicity`. */
  values: Record<string, string | number | boolean | null>;
  metadata: Record<string, string | number | boolean | null>;
}

export interface Report {
  traceId: string;
  /** `withheld` and `pending` replies carry the policy's text in place of the model's. */
  outcome: 'released' | 'withheld' | 'pending' | 'failed';
  /** The model that was called last. */
  model: string | null;
  /** The enforced actions in order. Shadow and dry-run results are on the trace. */
  actions: FiredAction[];
  /** Set while the outcome is `pending`. */
  reviewId?: string;
}

export interface Guarded<Value> extends Report {
  /** What to show the user. */
  text: string;
  /** The calls that may run, with a reviewer's edits. */
  toolCalls: ToolCall[];
  /** The model function's own result. Absent where it was withheld or edited. */
  value?: Value;
}

export interface Collected {
  status: 'pending_approval' | 'approved' | 'rejected' | 'expired';
  traceId: string;
  boundary: 'input' | 'operation' | 'output';
  /** The approved output, or the policy's text after a rejection or timeout. Otherwise null. */
  text: string | null;
  /** The approved call, at the operation boundary. */
  toolCall?: ToolCall;
  /** The reviewer's. */
  reason: string | null;
}
