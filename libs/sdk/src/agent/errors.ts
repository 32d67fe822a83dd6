export type AgentErrorCode =
  | 'invalid_spec'
  | 'unguarded_operation'
  | 'invalid_request'
  | 'blocked'
  | 'control_error'
  | 'max_turns_exceeded'
  | 'timeout'
  | 'aborted'
  | 'model_failed'
  | 'invalid_result'
  | 'invalid_snapshot'
  | 'spec_mismatch'
  | 'connection_mismatch'
  | 'digest_mismatch'
  | 'malformed_approval'
  | 'wrong_interrupt'
  | 'approval_denied'
  | 'approval_expired'
  | 'invalid_edit'
  | 'already_claimed'
  | 'unknown_outcome'
  | 'server_error';

export interface AgentErrorDetails {
  boundary?: 'input' | 'operation' | 'output';
  /** The name of the control, policy or operation concerned. */
  control?: string;
  policy?: string;
  operation?: string;
  /** As the control or the reviewer gave it. */
  reason?: string;
  /** What a policy says to show the end user. */
  text?: string;
  interruptId?: string;
  idempotencyKey?: string;
  traceId?: string;
  /** In an imported file, counted from 1. */
  line?: number;
}

/** Every way in which a spec, a turn or a resumption fails. Branch on `code`. */
export class AgentError extends Error {
  override readonly name = 'AgentError';

  constructor(
    readonly code: AgentErrorCode,
    message: string,
    readonly details: AgentErrorDetails = {},
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

interface Issues {
  issues: readonly { path: readonly PropertyKey[]; message: string }[];
}

/** What a schema refused, on one line. */
export const problemsOf = ({ issues }: Issues): string =>
  issues
    .map(({ path, message }) => (path.length > 0 ? `${path.map(String).join('.')}: ${message}` : message))
    .join('; ');
