/** Why a remote evaluator gave no score. The message reaches SDKs and logs, so it holds no URL, key or text. */
export class JudgeError extends Error {
  override readonly name = 'JudgeError';

  constructor(
    readonly code:
      | 'timeout'
      | 'unreachable'
      | 'rate_limit'
      | 'unavailable'
      | 'misconfigured'
      | 'rejected'
      | 'malformed'
      | 'circuit_open'
      | 'overloaded',
    cause: string,
    /** How long the endpoint asked to be left alone. */
    readonly retryAfterMs?: number,
  ) {
    super(`${code}: ${cause}`);
  }

  get isTransient(): boolean {
    return this.code === 'unreachable' || this.code === 'rate_limit' || this.code === 'unavailable';
  }

  /** One text can cause the other failures, and no end user's text may switch a judge off for everyone. */
  get tripsBreaker(): boolean {
    return this.isTransient || this.code === 'timeout' || this.code === 'misconfigured';
  }
}

export const notPublic = 'is not on the public internet, and ANDON_EVALUATOR_ALLOW_PRIVATE does not allow it';

export const timedOut = (timeoutMs: number): JudgeError =>
  new JudgeError('timeout', `no answer within ${timeoutMs} ms`);

export const malformed = (cause: string): JudgeError => new JudgeError('malformed', cause);
