import type { EvaluatorInput } from '@andon/evaluators';
import type { SdkConfig } from '@andon/schemas/sdk-config';
import type { Score } from '@andon/schemas/traces';
import type { Status } from './api.js';
import type { AndonError } from './errors.js';
import type { ReviewDesk } from './reviews/desk.js';
import type { Patience } from './waiting.js';

export interface ConfigListener {
  /** Throws for a document that it cannot use. */
  onConfig(config: SdkConfig): void;
  onFailure(error: AndonError): void;
}

export interface ScoreRequest extends EvaluatorInput {
  names: string[];
  trace_id: string;
}

/** What the SDK needs from outside its process: the gateway, or a stand-in for tests of policies. */
export interface Backend {
  watchConfig(listener: ConfigListener): { connection(): Status['connection']; stop(): void };
  score(request: ScoreRequest, patience: Patience): Promise<Score[]>;
  /** Each trace is JSON already. Gives the reason for each one that was refused. */
  sendTraces(traces: string[]): Promise<string[]>;
  reviews: ReviewDesk;
}
