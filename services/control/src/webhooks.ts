import { isDeepStrictEqual } from 'node:util';
import { sha256 } from '@andon/audit-chain';
import type { Refusal } from '@andon/schemas/commands';
import { conflict, missing } from '@andon/schemas/issues';
import type { Webhook, WebhookCommand } from '@andon/schemas/webhooks';
import type { Change, Decision, Situation } from './change.js';

type Command<Type> = Extract<WebhookCommand, { type: Type }>;

const maxWebhooks = 20;

/** Many services put a token in the URL's path, so the audit log gets its origin and a hash. */
const audited = ({ version, spec: { url, ...spec } }: Webhook) => ({
  version,
  ...spec,
  origin: new URL(url).origin,
  url_sha256: sha256(url),
});

function recorded(
  event: 'created' | 'updated' | 'removed',
  webhook: Webhook,
  before: Webhook | null,
): Change {
  const after = event === 'removed' ? null : webhook;
  const isRotation = before && before.sealed_secret !== webhook.sealed_secret;
  return {
    result: webhook,
    writes: [{ kind: 'webhook', id: webhook.id, body: after }],
    audit: [
      {
        event: `webhook.${event}`,
        resource: { type: 'webhook', id: webhook.id, name: webhook.spec.name },
        data: {
          before: before && audited(before),
          after: after && audited(after),
          ...(isRotation && { secret_rotated: true }),
        },
      },
    ],
  };
}

function findCurrent(
  { state }: Situation,
  { id, if_version }: { id: string; if_version?: number },
): Webhook | { refusal: Refusal } {
  const webhook = state.get('webhook', id);
  if (!webhook) return { refusal: missing('webhook') };
  if (if_version === undefined || if_version === webhook.version) return webhook;
  const message = `Someone else changed this webhook first: it is at version ${webhook.version}, not ${if_version}.`;
  return { refusal: conflict('version_conflict', message) };
}

const updated = ({ now }: Situation, before: Webhook, fields: Partial<Webhook>): Change =>
  recorded('updated', { ...before, ...fields, version: before.version + 1, updated_at: now }, before);

export function createWebhook(
  { state, now, newId }: Situation,
  { spec, sealed_secret }: Command<'CreateWebhook'>,
): Decision {
  if (state.all('webhook').length >= maxWebhooks)
    return { refusal: conflict('too_many_webhooks', `A workspace holds at most ${maxWebhooks} webhooks.`) };
  const fresh = { id: newId('wh'), version: 1, previous_secret: null, created_at: now, updated_at: now };
  return recorded('created', { ...fresh, spec, sealed_secret }, null);
}

export function editWebhook(situation: Situation, command: Command<'EditWebhook'>): Decision {
  const webhook = findCurrent(situation, command);
  if ('refusal' in webhook) return webhook;
  const spec = { ...webhook.spec, ...command.patch };
  return isDeepStrictEqual(spec, webhook.spec) ? { result: webhook } : updated(situation, webhook, { spec });
}

export function rotateWebhookSecret(situation: Situation, command: Command<'RotateWebhookSecret'>): Decision {
  const webhook = findCurrent(situation, command);
  if ('refusal' in webhook) return webhook;
  const { sealed_secret, overlap_ms } = command;
  const expires_at = new Date(Date.parse(situation.now) + overlap_ms).toISOString();
  const previous_secret = overlap_ms > 0 ? { sealed: webhook.sealed_secret, expires_at } : null;
  return updated(situation, webhook, { sealed_secret, previous_secret });
}

export function removeWebhook(situation: Situation, command: Command<'RemoveWebhook'>): Decision {
  const webhook = findCurrent(situation, command);
  return 'refusal' in webhook ? webhook : recorded('removed', webhook, webhook);
}
