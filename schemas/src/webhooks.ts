import { z } from 'zod';

export const webhookEvents = [
  'action.fired',
  'review.opened',
  'review.approved',
  'review.rejected',
  'review.expired',
  'killswitch.engaged',
  'killswitch.released',
] as const;
export type WebhookEvent = (typeof webhookEvents)[number];

/** The variable with which the operator lets webhooks reach private addresses. */
export const allowPrivateVariable = 'ANDON_WEBHOOK_ALLOW_PRIVATE';

export const notPublic = ({ hostname }: URL): string =>
  `${hostname} is not on the public internet. The operator can allow it with ${allowPrivateVariable}.`;

/** What the test button sends, whatever the webhook subscribes to. */
export const testEvent = 'webhook.test';

export const webhookFields = {
  name: z.string().trim().min(1).max(200),
  url: z
    .url({ protocol: /^https?$/, abort: true, error: 'must be an http or https URL' })
    .max(2000)
    .refine((url) => {
      const { username, password } = new URL(url);
      return !username && !password;
    }, 'must not hold a user name or password; the signature proves who sends'),
  events: z
    .array(z.enum(webhookEvents))
    .min(1)
    .transform((chosen) => webhookEvents.filter((event) => chosen.includes(event))),
  enabled: z.boolean(),
};
export type WebhookSpec = z.output<z.ZodObject<typeof webhookFields>>;

export interface Webhook {
  id: string;
  version: number;
  spec: WebhookSpec;
  /** Encrypted with the deployment's secret. Never shown again or audited. */
  sealed_secret: string;
  /** After a rotation the old secret signs too, until the receiver has had time to change over. */
  previous_secret: { sealed: string; expires_at: string } | null;
  created_at: string;
  updated_at: string;
}

/** Answered with the webhook. */
export type WebhookCommand =
  | { type: 'CreateWebhook'; spec: WebhookSpec; sealed_secret: string }
  | { type: 'EditWebhook'; id: string; patch: Partial<WebhookSpec>; if_version?: number }
  | { type: 'RotateWebhookSecret'; id: string; sealed_secret: string; overlap_ms: number }
  | { type: 'RemoveWebhook'; id: string; if_version?: number };

/** The body of a webhook request, in the shape that Standard Webhooks recommends. */
export const webhookPayload = (type: string, timeMs: number, data: object): string =>
  JSON.stringify({ type, timestamp: new Date(timeMs).toISOString(), data });

/** Whom a workspace's signing secrets are sealed for. */
export const secretOwner = (workspaceId: string): string => `webhook:${workspaceId}`;
