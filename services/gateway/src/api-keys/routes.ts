import { digestOf, newToken } from '@andon/control-client';
import { type ApiKey, withoutHash } from '@andon/schemas/identity';
import { z } from 'zod';
import type { Routes } from '../gateway.js';
import { access } from '../http/access.js';
import { change } from '../http/control.js';
import { briefly } from '../http/freshness.js';
import { idParams, listOf, listQuery, pageOf } from '../http/lists.js';

const label = z.string().trim().min(1).max(200);

const apiKeyBody = z
  .object({
    id: z.string(),
    name: z.string(),
    prefix: z.string(),
    project: z.string().nullable(),
    created_at: z.string(),
    revoked_at: z.string().nullable(),
  })
  .meta({ id: 'ApiKey' });

const tags = ['API keys'];

export const apiKeyRoutes: Routes = (app, gateway) => {
  app.post(
    '/v1/apikeys',
    {
      config: { access: access.owners },
      schema: {
        summary: 'Create an API key. Only this reply shows it.',
        tags,
        body: z.strictObject({ name: label, project: label.nullable().default(null) }),
        response: { 201: apiKeyBody.extend({ key: z.string() }) },
      },
    },
    async ({ caller, body }, reply) => {
      const key = newToken('api_key');
      const created = await change<ApiKey>(gateway, caller, {
        type: 'CreateApiKey',
        ...body,
        token: digestOf(key),
      });
      return reply.status(201).send({ ...withoutHash(created), key });
    },
  );

  app.get(
    '/v1/apikeys',
    {
      config: { access: access.auditors },
      schema: {
        summary: 'List API keys, revoked ones too',
        tags,
        querystring: listQuery,
        response: { 200: listOf(apiKeyBody) },
      },
    },
    async ({ caller, query }) => {
      await briefly(gateway.directory.catchUp());
      return pageOf(
        [...gateway.directory.get(caller.workspaceId).all('api_key').values()].map(withoutHash),
        query,
      );
    },
  );

  app.delete(
    '/v1/apikeys/:id',
    {
      config: { access: access.owners },
      schema: { summary: 'Revoke an API key', tags, params: idParams, response: { 200: apiKeyBody } },
    },
    async ({ caller, params }) =>
      withoutHash(await change<ApiKey>(gateway, caller, { type: 'RevokeApiKey', id: params.id })),
  );
};
