/** Everything that the SDK throws or reports itself. A provider's errors pass through unchanged. */
export class AndonError extends Error {
  override readonly name: string = 'AndonError';
  /** Stable. For a refusal by the gateway, the gateway's own code. */
  readonly code: string;
  /** The gateway's HTTP status. */
  readonly status: number | undefined;
  readonly details: unknown;

  constructor(
    code: string,
    message: string,
    more: { status?: number; details?: unknown; cause?: unknown } = {},
  ) {
    super(message, 'cause' in more ? { cause: more.cause } : undefined);
    this.code = code;
    this.status = more.status;
    this.details = more.details;
  }
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** Whether the same request may succeed later. */
export const isTransient = (error: unknown): boolean =>
  error instanceof AndonError &&
  (error.code === 'unreachable' || error.status === 429 || (error.status ?? 0) >= 500);
