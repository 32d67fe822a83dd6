import type { WebhookSpec } from '@andon/schemas/webhooks';
import { live } from '../../api/client.js';
import { usePagedList, useWholeList } from '../../api/lists.js';
import { request } from '../../api/request.js';
import { useChange } from '../../api/use-change.js';

export interface Webhook extends WebhookSpec {
  id: string;
  version: number;
}

export interface Delivery {
  id: string;
  event: string;
  status: string;
  created_at: string;
  attempt_count: number;
  attempts: { status_code: number | null; error: string | null }[];
}

const path = '/v1/webhooks';
const touched = ['webhooks'];

export const useWebhooks = () => useWholeList<Webhook>('webhooks', path);

export const useDeliveries = (id: string) =>
  usePagedList<Delivery>('webhooks', `${path}/${id}/deliveries`, {}, live);

/** Only a new webhook's reply has the secret. */
export const useSaveWebhook = (replaces?: Webhook) =>
  useChange(touched, (body: Partial<WebhookSpec>) =>
    request<{ secret?: string }>(replaces ? 'PATCH' : 'POST', replaces ? `${path}/${replaces.id}` : path, {
      body,
      version: replaces?.version,
    }),
  );

export const useTestWebhook = () =>
  useChange(touched, ({ id }: Webhook) => request<Delivery>('POST', `${path}/${id}/test`));

export const useRotateSecret = () =>
  useChange(touched, ({ id }: Webhook) =>
    request<{ secret: string }>('POST', `${path}/${id}/rotate-secret`, { body: {} }),
  );

export const useRemoveWebhook = () =>
  useChange(touched, ({ id }: Webhook) => request('DELETE', `${path}/${id}`));

export function lastAnswerOf({ attempts }: Delivery): string {
  const last = attempts.at(-1);
  return last ? (last.error ?? `HTTP ${last.status_code}`) : '';
}
