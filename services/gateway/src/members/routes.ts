import { digestOf, newToken } from '@andon/control-client';
import { type Credential, type Member, type NewCredential, withoutHash } from '@andon/schemas/identity';
import { roles } from '@andon/schemas/vocabulary';
import { z } from 'zod';
import type { Routes } from '../gateway.js';
import { access } from '../http/access.js';
import { change } from '../http/control.js';
import { notFound } from '../http/errors.js';
import { briefly } from '../http/freshness.js';
import { idParams, listOf, listQuery, pageOf } from '../http/lists.js';

const label = z.string().trim().min(1).max(200);
const role = z.enum(roles);

export const memberBody = z
  .object({ id: z.string(), email: z.string(), name: z.string().nullable(), role, created_at: z.string() })
  .meta({ id: 'Member' });

const tokenBody = z
  .object({
    id: z.string(),
    member_id: z.string(),
    name: z.string(),
    prefix: z.string(),
    created_at: z.string(),
    expires_at: z.string().nullable(),
  })
  .meta({ id: 'MemberToken' });

const shownOnce = { token: z.string().describe('Only this reply shows it.') };
const tags = ['Members'];
const config = { access: access.owners };

function mintToken(name: string): { token: string; credential: NewCredential } {
  const token = newToken('member');
  return { token, credential: { type: 'token', name, expires_at: null, ...digestOf(token) } };
}

export const memberRoutes: Routes = (app, gateway) => {
  async function identityOf(workspaceId: string) {
    await briefly(gateway.directory.catchUp());
    return gateway.directory.get(workspaceId);
  }

  app.post(
    '/v1/members',
    {
      config,
      schema: {
        summary: 'Add a member, with a first token',
        tags,
        body: z.strictObject({
          email: z
            .string()
            .trim()
            .toLowerCase()
            .max(254)
            .pipe(z.email({ pattern: z.regexes.html5Email })),
          name: label.nullable().default(null),
          role,
        }),
        response: { 201: memberBody.extend(shownOnce) },
      },
    },
    async ({ caller, body }, reply) => {
      const { token, credential } = mintToken('First token');
      const member = await change<Member>(gateway, caller, {
        type: 'AddMember',
        ...body,
        credentials: [credential],
      });
      return reply.status(201).send({ ...member, token });
    },
  );

  app.get(
    '/v1/members',
    {
      config: { access: access.auditors },
      schema: {
        summary: 'List members',
        tags,
        querystring: listQuery,
        response: { 200: listOf(memberBody) },
      },
    },
    async ({ caller, query }) => pageOf((await identityOf(caller.workspaceId)).all('member').values(), query),
  );

  app.patch(
    '/v1/members/:id',
    {
      config,
      schema: {
        summary: 'Change a member’s role or name',
        tags,
        params: idParams,
        body: z.strictObject({ role: role.optional(), name: label.nullish() }),
        response: { 200: memberBody },
      },
    },
    ({ caller, params, body }) =>
      change<Member>(gateway, caller, { type: 'EditMember', id: params.id, ...body }),
  );

  app.delete(
    '/v1/members/:id',
    {
      config,
      schema: {
        summary: 'Remove a member and their credentials',
        tags,
        params: idParams,
        response: { 200: memberBody },
      },
    },
    ({ caller, params }) => change<Member>(gateway, caller, { type: 'RemoveMember', id: params.id }),
  );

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
      const { token, credential } = mintToken(body.name);
      const created = await change<Credential>(gateway, caller, {
        type: 'AddCredential',
        member_id: params.id,
        credential,
      });
      return reply.status(201).send({ ...withoutHash(created), token });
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
      const identity = await identityOf(caller.workspaceId);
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
