import type { Member } from '@andon/schemas/identity';
import { z } from 'zod';
import type { Routes } from '../gateway.js';
import { access } from '../http/access.js';
import { change } from '../http/control.js';
import { briefly } from '../http/freshness.js';
import { idParams, listOf, listQuery, pageOf } from '../http/lists.js';
import { credentialOf } from '../sessions/accounts.js';
import { mintInvitation } from './invitations.js';
import { emailText, invitationBody, label, memberBody, role, shownOnce } from './shapes.js';
import { mintToken } from './tokens.js';

const listedMemberBody = memberBody.extend({
  has_password: z.boolean(),
  invitation_expires_at: z.string().nullable().describe('Of the link that has not been used yet, if any.'),
});

const tags = ['Members'];
const config = { access: access.owners };

export const memberRoutes: Routes = (app, gateway) => {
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
      await briefly(gateway.directory.catchUp());
      const members = [...gateway.directory.get(workspaceId).all('member').values()].map((member) => {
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
};
