import { digestOf, newToken } from '@andon/control-client';
import { type Credential, type NewCredential, withoutHash } from '@andon/schemas/identity';
import { z } from 'zod';
import type { Routes } from '../gateway.js';
import { access } from '../http/access.js';
import { change } from '../http/control.js';
import { notFound } from '../http/errors.js';
import { briefly } from '../http/freshness.js';
import { idParams, listOf, listQuery, pageOf } from '../http/lists.js';
import { label, shownOnce, tokenBody } from './shapes.js';

const tags = ['Members'];
const config = { access: access.owners };

export function mintToken(name: string): { credential: NewCredential; shown: { token: string } } {
  const token = newToken('member');
  return { shown: { token }, credential: { type: 'token', name, expires_at: null, ...digestOf(token) } };
}

export const tokenRoutes: Routes = (app, gateway) => {
  app.post(
    '/v1/members/:id/tokens',
    {
      config,
      schema: {
        summary: 'Create a token for a member',
        tags,
        params: idParams,
        body: z.strictObject({ name: label.default('Token') }),
        response: { 201: tokenBody.extend(shownOnce) },
      },
    },
    async ({ caller, params, body }, reply) => {
      const { credential, shown } = mintToken(body.name);
      const created = await change<Credential>(gateway, caller, {
        type: 'AddCredential',
        member_id: params.id,
        credential,
      });
      return reply.status(201).send({ ...withoutHash(created), ...shown });
    },
  );

  app.get(
    '/v1/members/:id/tokens',
    {
      config: { access: access.auditors },
      schema: {
        summary: 'List a member’s tokens',
        tags,
        params: idParams,
        querystring: listQuery,
        response: { 200: listOf(tokenBody) },
      },
    },
    async ({ caller, params, query }) => {
      await briefly(gateway.directory.catchUp());
      const identity = gateway.directory.get(caller.workspaceId);
      if (!identity.all('member').has(params.id)) throw notFound('member');
      const credentials = [...identity.all('credential').values()];
      return pageOf(
        credentials
          .filter(({ member_id, type }) => member_id === params.id && type === 'token')
          .map(withoutHash),
        query,
      );
    },
  );

  app.delete(
    '/v1/members/:id/tokens/:token_id',
    {
      config,
      schema: {
        summary: 'Revoke a member’s token',
        tags,
        params: idParams.extend({ token_id: z.string() }),
        response: { 200: tokenBody },
      },
    },
    async ({ caller, params }) =>
      withoutHash(
        await change<Credential>(gateway, caller, {
          type: 'RevokeCredential',
          member_id: params.id,
          id: params.token_id,
        }),
      ),
  );
};
