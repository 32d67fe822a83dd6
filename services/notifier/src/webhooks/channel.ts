import type { Workspaces } from '@andon/control-client';
import type { GuardedClient } from '@andon/outbound-http';
import { secretOwner, testEvent, type Webhook } from '@andon/schemas/webhooks';
import type { Env } from '@andon/service';
import { unseal } from '@andon/service/secrets';
import type { Channel } from '../outbox/channel.js';
import { post } from './post.js';
import { signedHeaders } from './signature.js';

interface Options {
  env: Env;
  workspaces: Workspaces;
  client: GuardedClient;
  retryDelaysMs: number[];
}

const sealedSecrets = ({ sealed_secret, previous_secret }: Webhook, nowMs: number): string[] =>
  previous_secret && Date.parse(previous_secret.expires_at) > nowMs
    ? [sealed_secret, previous_secret.sealed]
    : [sealed_secret];

export const webhookChannel = ({ env, workspaces, client, retryDelaysMs }: Options): Channel => ({
  timeoutMs: 10_000,
  async send({ id, workspace_id, recipient, event, body }, signal) {
    // Read for each attempt, so that a retry goes to the corrected URL with the present secret.
    const webhook = workspaces.get(workspace_id).documents.all('webhook').get(recipient);
    if (!webhook || !(webhook.spec.enabled || event === testEvent)) return { outcome: 'cancelled' };
    const nowMs = Date.now();
    const secrets = sealedSecrets(webhook, nowMs).map((sealed) =>
      unseal(env, secretOwner(workspace_id), sealed),
    );
    const headers = {
      'user-agent': 'Andon-Webhooks',
      ...signedHeaders(id, body, secrets, nowMs),
    };
    return post({ url: new URL(webhook.spec.url), headers, body, signal }, client);
  },
  retryDelayMs: ({ message, attempt_count }) =>
    message.event === testEvent ? null : (retryDelaysMs[attempt_count - 1] ?? null),
});
