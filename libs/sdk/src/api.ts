import type { CallOptions, Collected, Guarded, GuardRequest, Invocation, ModelFunction } from './calls.js';
import type { AndonError } from './errors.js';
import type { AiMiddleware, AiMiddlewareOptions } from './providers/vercel-types.js';

export interface AndonOptions extends Pick<CallOptions, 'project' | 'environment' | 'metadata' | 'onReport'> {
  /** The gateway. Default: `ANDON_URL`. */
  url?: string;
  /** Default: `ANDON_API_KEY`. */
  apiKey?: string;
  /** What happens to calls until policies have arrived for the first time. Default: `allow`. */
  withoutPolicies?: 'allow' | 'block';
  /** How long calls wait for the first policies. Default: 3,000. */
  startupTimeoutMs?: number;
  /** Applied to all text before it leaves the process. Policies are decided on the original. */
  redact?: (text: string) => string;
  /** Told of outages and drops. Default: a warning on standard error, once a minute for each code. */
  onError?: (error: AndonError) => void;
  /** How much unsent trace data is kept before the oldest is dropped. Default: 16 MiB. */
  maxBufferBytes?: number;
  /** How many model calls and remote scores for shadow and dry-run policies run at once. Default: 4. */
  shadowConcurrency?: number;
}

export interface Status {
  connection: 'streaming' | 'polling' | 'offline';
  /** Null until policies have arrived. */
  policies: number | null;
  /** The scopes in which the kill-switch is engaged. `{}` is the whole workspace. */
  killSwitches: { project?: string; environment?: string }[];
  tracesBuffered: number;
  tracesDropped: number;
  /** Background model calls and remote scores that found the queue full. */
  shadowDropped: number;
}

export interface Andon {
  /** Calls any model function under the policies, and gives the output after their actions. */
  guard<Value>(request: GuardRequest, model: ModelFunction<Value>): Promise<Guarded<Value>>;
  /** The same for a function that streams text. */
  guardStream(
    request: GuardRequest,
    model: (call: Invocation) => AsyncIterable<string> | PromiseLike<AsyncIterable<string>>,
  ): AsyncIterable<string>;

  /** A view of an `openai` client whose chat completions and responses are guarded. Cheap to make per request. */
  wrapOpenAI<Client extends { chat: object }>(client: Client, options?: CallOptions): Client;
  /** A view of an `@anthropic-ai/sdk` client whose messages are guarded. Cheap to make per request. */
  wrapAnthropic<Client extends { messages: object }>(client: Client, options?: CallOptions): Client;
  /** For the Vercel AI SDK's `wrapLanguageModel`. */
  middleware(options?: CallOptions & AiMiddlewareOptions): AiMiddleware;
  /** Applies the options to every guarded call that `work` makes, however deep. */
  scope<Result>(options: CallOptions, work: () => Result): Result;

  /** The outcome of a review that a call with `onEscalate: 'defer'` opened, in this process or another. */
  collect(reviewId: string, options?: { wait?: boolean; signal?: AbortSignal }): Promise<Collected>;

  /** Resolves once policies have arrived. Rejects with the cause if they have not in time (default: 10 s). */
  ready(options?: { timeoutMs?: number; signal?: AbortSignal }): Promise<void>;
  status(): Status;
  /** Finishes shadow work and sends what is buffered. False if some of it is left (default: after 10 s). */
  flush(options?: { timeoutMs?: number; signal?: AbortSignal }): Promise<boolean>;
  /** Flushes and disconnects. What could not be sent is dropped and reported. */
  close(options?: { timeoutMs?: number }): Promise<void>;
}
