import { deliveryStatuses } from '@andon/schemas/notifications';
import { webhookEvents, webhookFields } from '@andon/schemas/webhooks';
import { z } from 'zod';

const dayMs = 86_400_000;

export const newWebhookBody = z.strictObject({
  url: webhookFields.url,
  name: webhookFields.name.optional().describe('Default: the URL’s host.'),
  events: webhookFields.events.default([...webhookEvents]),
  enabled: webhookFields.enabled.default(true),
});

export const webhookPatchBody = z.strictObject(webhookFields).partial();

export const rotationBody = z.strictObject({
  overlap_ms: z
    .int()
    .min(0)
    .max(7 * dayMs)
    .default(dayMs)
    .describe('How long the old secret signs beside the new one.'),
});

export const webhookBody = z
  .object({
    id: z.string(),
    version: z.int(),
    name: z.string(),
    url: z.string(),
    events: z.array(z.enum(webhookEvents)),
    enabled: z.boolean(),
    created_at: z.string(),
    updated_at: z.string(),
  })
  .meta({ id: 'Webhook' });
export type WebhookBody = z.output<typeof webhookBody>;

/** The reply to a creation or a rotation. No other shows the secret. */
export const webhookWithSecretBody = webhookBody.extend({ secret: z.string() });

export const deliveryBody = z
  .object({
    id: z.string().describe('The `webhook-id` header.'),
    webhook_id: z.string(),
    event: z.string(),
    status: z.enum(deliveryStatuses),
    created_at: z.string(),
    next_attempt_at: z.string().nullable(),
    payload: z.unknown(),
    attempt_count: z.int(),
    attempts: z.array(
      z.object({
        time: z.string(),
        duration_ms: z.number(),
        status_code: z.int().nullable(),
        error: z.string().nullable(),
      }),
    ),
  })
  .meta({ id: 'WebhookDelivery' });
export type DeliveryBody = z.output<typeof deliveryBody>;
