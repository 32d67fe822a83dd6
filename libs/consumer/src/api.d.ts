// The whole public interface of `andon/consumer`. It imports nothing, because it is shipped as it is.

export type Scalar = string | number | boolean | null;
export type Mode = 'dry-run' | 'shadow' | 'enforce';
export type ActionType = 'retry' | 'fallback' | 'block' | 'escalate';

interface DecisionBase {
  /** The same whenever this event is delivered. */
  id: string;
  time_ms: number;
  workspace_id: string;
  project: string | null;
  environment: string | null;
  trace_id: string;
  span_id: string | null;
  boundary: 'input' | 'operation' | 'output';
  /** `stream`: the response had already left, and acting on the decision is up to you. */
  decided_by: 'sdk' | 'check' | 'stream';
  /** Null where an agent's own control opened the review. */
  policy_id: string | null;
  policy_version: number | null;
  policy_name: string;
  mode: Mode;
}

export interface PolicyEvaluationEvent extends DecisionBase {
  event: 'policy_evaluation';
  matched: boolean;
  in_rollout: boolean;
  effective_mode: Mode;
  outcome: 'not_matched' | 'not_in_rollout' | 'error' | 'exhausted' | 'dry_run' | 'superseded' | 'fired';
  action_type: ActionType | null;
  /** What the trigger read, by path. */
  values: Record<string, Scalar>;
  error: string | null;
}

interface ActionOf<Type extends ActionType, Status, Metadata> extends DecisionBase {
  event: 'action';
  action_id: string;
  type: Type;
  status: Status;
  metadata: Metadata;
}

/** `applied` happened while the response was held. `requested` is an instruction to you. */
type Progress = 'applied' | 'requested';

export type ActionEvent =
  | ActionOf<'retry', Progress, { retry_count: number; backoff_ms: number; delay_ms: number }>
  | ActionOf<'fallback', Progress, { model: string }>
  | ActionOf<'block', Progress, { text: string }>
  | ActionOf<
      'escalate',
      'pending_approval',
      {
        escalation_reason: 'policy' | 'retry_threshold_exceeded' | 'cascade_depth_exhausted' | 'control';
        retry_count: number;
        queue: string;
        timeout_ms: number;
        text: string;
      }
    >;

export interface ReviewOutcomeEvent extends DecisionBase {
  event: 'review_outcome';
  /** The id of the escalate action. */
  action_id: string;
  type: 'escalate';
  status: 'approved' | 'rejected' | 'expired';
  /** `text` replaces the output: a reviewer's edit, or the policy's text after a rejection or a timeout. */
  metadata: { reviewer: string | null; reason: string | null; edited: boolean; text: string | null };
}

export type Decision = PolicyEvaluationEvent | ActionEvent | ReviewOutcomeEvent;

export interface ConsumerOptions {
  /** Copies with the same group share the partitions, and go on where the group stopped. */
  group: string;
  /** Where a new group starts. Default: `end`. */
  from?: 'beginning' | 'end';
  /** Default: every workspace of the deployment. */
  workspace?: string;
  /** Default: ANDON_KAFKA_BROKERS. */
  brokers?: string[];
  /** Default: ANDON_SCHEMA_REGISTRY_URL. */
  schemaRegistryUrl?: string;
  /** Where the `ANDON_*` variables for TLS, SASL and the topic prefix are read. Default: `process.env`. */
  env?: Readonly<Record<string, string | undefined>>;
  /** Gives up a start that is waiting for Kafka, or stops the consumer. */
  signal?: AbortSignal;
  /** Awaited before the next event of its partition. After a throw it gets the same event again. */
  onDecision(decision: Decision): void | Promise<void>;
}

export interface Consumer {
  /** Why it is not consuming now. Empty when all is well. */
  problems(): string[];
  /** Gives handlers that are running five seconds to finish, commits, and leaves the group. */
  stop(): Promise<void>;
}

/** Reads committed decisions, at least once and in order for each trace. Resolves once it has joined its group. */
export declare function consumeDecisions(options: ConsumerOptions): Promise<Consumer>;
