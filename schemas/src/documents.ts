import * as avro from './avro.js';
import type { EvaluatorConfig } from './evaluators.js';
import type { ApiKey, Credential, Member, Workspace } from './identity.js';
import type { Policy } from './policy.js';
import type { Webhook } from './webhooks.js';

const { json, long, nullable, record, string } = avro;

export interface ConfigKinds {
  policy: Policy;
  evaluator: EvaluatorConfig;
  webhook: Webhook;
}

export interface IdentityKinds {
  workspace: Workspace;
  member: Member;
  api_key: ApiKey;
  credential: Credential;
}

export type Documents = ConfigKinds & IdentityKinds;
export type DocumentKind = keyof Documents;

export const isConfigKind = (kind: string): kind is keyof ConfigKinds =>
  kind === 'policy' || kind === 'evaluator' || kind === 'webhook';

/** The latest state of one thing in a workspace's configuration or identity. */
export const documentRecord = record('Document', {
  workspace_id: string,
  /** Counts the workspace's writes to this topic. */
  seq: long,
  /** The `seq` of the last write of the same change. A view shows a change only once it has all of it. */
  change_end_seq: long,
  kind: string,
  id: string,
  /** Null once removed. */
  body: nullable(json<unknown>()),
});
export type DocumentRecord = avro.Infer<typeof documentRecord>;

export const documentKey = (workspaceId: string, kind: string, id: string): string =>
  `${workspaceId}:${kind}:${id}`;
