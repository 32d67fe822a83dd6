import { randomBytes } from 'node:crypto';
import { allowedRanges, isPlainlyRefused } from '@andon/outbound-http';
import { allowPrivateVariable, notPublic, secretOwner, type Webhook } from '@andon/schemas/webhooks';
import { seal } from '@andon/service/secrets';
import type { Routes } from '../gateway.js';
import { access } from '../http/access.js';
import { change } from '../http/control.js';
import { invalidFields } from '../http/errors.js';
import { idParams, listOf, listQuery, pageOf } from '../http/lists.js';
import { ifMatchHeader, versionToMatch } from '../http/versions.js';
import { findWebhook, webhooksOf } from './find.js';
import {
  newWebhookBody,
  rotationBody,
  type WebhookBody,
  webhookBody,
  webhookPatchBody,
  webhookWithSecretBody,
} from './shapes.js';

const tags = ['Webhooks'];

const present = ({ id, version, spec, created_at, updated_at }: Webhook): WebhookBody => ({
  id,
  version,
  ...spec,
  created_at,
  updated_at,
});

export const webhookRoutes: Routes = (app, gateway) => {
  const allowed = allowedRanges(gateway.env, allowPrivateVariable);

  /** Only a courtesy: the notifier checks the address that it connects to. */
  function checkTarget(url: string | undefined): void {
    if (url && isPlainlyRefused(new URL(url), allowed))
      throw invalidFields([{ field: 'url', message: notPublic(new URL(url)) }]);
  }

  function newSecret(workspaceId: string) {
    const secret = `whsec_${randomBytes(32).toString('base64')}`;
    return { secret, sealed_secret: seal(gateway.env, secretOwner(workspaceId), secret) };
  }

  app.post(
    '/v1/webhooks',
    {
      config: { access: access.owners },
      schema: {
        summary: 'Create a webhook. Only this reply shows its signing secret.',
        tags,
        body: newWebhookBody,
        response: { 201: webhookWithSecretBody },
      },
    },
    async ({ caller, body }, reply) => {
      checkTarget(body.url);
      const { secret, sealed_secret } = newSecret(caller.workspaceId);
      const spec = { ...body, name: body.name ?? new URL(body.url).host };
      const webhook = await change<Webhook>(gateway, caller, { type: 'CreateWebhook', spec, sealed_secret });
      return reply.status(201).send({ ...present(webhook), secret });
    },
  );

  app.get(
    '/v1/webhooks',
    {
      config: { access: access.auditors },
      schema: {
        summary: 'List webhooks',
        tags,
        querystring: listQuery,
        response: { 200: listOf(webhookBody) },
      },
    },
    async ({ caller, query }) =>
      pageOf([...(await webhooksOf(gateway, caller)).values()].map(present), query),
  );

  app.get(
    '/v1/webhooks/:id',
    {
      config: { access: access.auditors },
      schema: { summary: 'Get a webhook', tags, params: idParams, response: { 200: webhookBody } },
    },
    async ({ caller, params }) => present(await findWebhook(gateway, caller, params.id)),
  );

  app.patch(
    '/v1/webhooks/:id',
    {
      config: { access: access.owners },
      schema: {
        summary: 'Edit a webhook',
        tags,
        params: idParams,
        headers: ifMatchHeader,
        body: webhookPatchBody,
        response: { 200: webhookBody },
      },
    },
    async ({ caller, params, headers, body }) => {
      checkTarget(body.url);
      const edit = { id: params.id, patch: body, if_version: versionToMatch(headers) };
      return present(await change<Webhook>(gateway, caller, { type: 'EditWebhook', ...edit }));
    },
  );

  app.delete(
    '/v1/webhooks/:id',
    {
      config: { access: access.owners },
      schema: {
        summary: 'Remove a webhook. What it still had to deliver is cancelled.',
        tags,
        params: idParams,
        headers: ifMatchHeader,
        response: { 200: webhookBody },
      },
    },
    async ({ caller, params, headers }) => {
      const removal = { id: params.id, if_version: versionToMatch(headers) };
      return present(await change<Webhook>(gateway, caller, { type: 'RemoveWebhook', ...removal }));
    },
  );

  app.post(
    '/v1/webhooks/:id/rotate-secret',
    {
      config: { access: access.owners },
      schema: {
        summary: 'Replace a webhook’s signing secret. Only this reply shows the new one.',
        tags,
        params: idParams,
        body: rotationBody,
        response: { 200: webhookWithSecretBody },
      },
    },
    async ({ caller, params, body }) => {
      const { secret, sealed_secret } = newSecret(caller.workspaceId);
      const rotation = { id: params.id, sealed_secret, ...body };
      const webhook = await change<Webhook>(gateway, caller, { type: 'RotateWebhookSecret', ...rotation });
      return { ...present(webhook), secret };
    },
  );
};
