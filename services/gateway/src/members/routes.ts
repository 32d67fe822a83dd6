import { digestOf, newToken } from '@andon/control-client';
import { type Credential, type Member, type NewCredential, withoutHash } from '@andon/schemas/identity';
import { z } from 'zod';
import type { Routes } from '../gateway.js';
import { access } from '../http/access.js';
import { change } from '../http/control.js';
import { notFound } from '../http/errors.js';
import { briefly } from '../http/freshness.js';
import { idParams, listOf, listQuery, pageOf } from '../http/lists.js';
import { credentialOf } from '../sessions/accounts.js';
import { mintInvitation } from './invitations.js';
import { emailText, invitationBody, label, memberBody, role } from './shapes.js';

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

const listedMemberBody = memberBody.extend({
  has_password: z.boolean(),
  invitation_expires_at: z.string().nullable().describe('Of the link that has not been used yet, if any.'),
});

const shownOnce = { token: z.string().describe('Only this reply shows it.') };
const tags = ['Members'];
const config = { access: access.owners };

function mintToken(name: string): { credential: NewCredential; shown: { token: string } } {
  const token = newToken('member');
  return { shown: { token }, credential: { type: 'token', name, expires_at: null, ...digestOf(token) } };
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
        summary: 'Add a member, with a first token or a sign-in link',
        tags,
        body: z.strictObject({
          email: emailText.pipe(z.email({ pattern: z.regexes.html5Email })),
          name: label.nullable().default(null),
          role,
          invite: z.boolean().default(false).describe('Reply with an `invitation` in place of a `token`.'),
        }),
        response: {
          201: z.union([memberBody.extend(shownOnce), memberBody.extend({ invitation: invitationBody })]),
        },
      },
    },
    async (request, reply) => {
      const { invite, ...fields } = request.body;
      const { credential, shown } = invite ? mintInvitation(gateway.env, request) : mintToken('First token');
      const member = await change<Member>(gateway, request.caller, {
        type: 'AddMember',
        ...fields,
        credentials: [credential],
      });
      return reply.status(201).send({ ...member, ...shown });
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
        response: { 200: listOf(listedMemberBody) },
      },
    },
    async ({ caller: { workspaceId }, query }) => {
      const members = [...(await identityOf(workspaceId)).all('member').values()].map((member) => {
        const held = (type: 'password' | 'invitation') =>
          credentialOf(gateway.directory, { workspaceId, member }, type);
        return {
          ...member,
          has_password: held('password') !== undefined,
          invitation_expires_at: held('invitation')?.expires_at ?? null,
        };
      });
      return pageOf(members, query);
    },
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
