import type { JsonObject } from './avro.js';

export interface Webhook {
  id: string;
  version: number;
  /** Shown by the API and recorded in the audit log. */
  spec: JsonObject & { name: string };
  /** Encrypted with the deployment's secret. Never shown again or audited. */
  sealed_secret: string | null;
  created_at: string;
  updated_at: string;
}
