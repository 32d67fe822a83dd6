import type { JsonObject } from './avro.js';

/** A workspace's own evaluator, or its settings for a built-in one. */
export interface EvaluatorConfig {
  /** Also its id, and what follows `eval_score.` in a trigger. */
  name: string;
  version: number;
  /** Shown by the API and recorded in the audit log. */
  spec: JsonObject & { type: string };
  /** Encrypted with the deployment's secret. Never shown, audited or sent to an SDK. */
  sealed_secret: string | null;
  created_at: string;
  updated_at: string;
}
