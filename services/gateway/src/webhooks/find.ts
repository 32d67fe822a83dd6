import type { Webhook } from '@andon/schemas/webhooks';
import type { Gateway } from '../gateway.js';
import type { Caller } from '../http/access.js';
import { notFound } from '../http/errors.js';
import { briefly } from '../http/freshness.js';

export async function webhooksOf(
  { workspaces }: Gateway,
  caller: Caller,
): Promise<ReadonlyMap<string, Webhook>> {
  await briefly(workspaces.catchUp());
  return workspaces.get(caller.workspaceId).documents.all('webhook');
}

export async function findWebhook(gateway: Gateway, caller: Caller, id: string): Promise<Webhook> {
  const webhook = (await webhooksOf(gateway, caller)).get(id);
  if (!webhook) throw notFound('webhook');
  return webhook;
}
