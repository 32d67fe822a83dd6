import { invitationUrl, newExpiringToken, publicUrl } from '@andon/control-client';
import type { Env } from '@andon/service';
import type { FastifyRequest } from 'fastify';
import type { Routes } from '../gateway.js';
import { access } from '../http/access.js';
import { change } from '../http/control.js';
import { idParams } from '../http/lists.js';
import { invitationBody } from './shapes.js';

const tags = ['Members'];
const config = { access: access.owners };

export function mintInvitation(env: Env, request: FastifyRequest) {
  const { token, credential } = newExpiringToken('invitation', Date.now());
  const url = invitationUrl(publicUrl(env) ?? `${request.protocol}://${request.host}`, token);
  return { credential, shown: { invitation: { url, expires_at: credential.expires_at } } };
}

export const invitationRoutes: Routes = (app, gateway) => {
  app.post(
    '/v1/members/:id/invitations',
    {
      config,
      schema: {
        summary: 'Create a one-time link that sets a member’s password, in place of any earlier link',
        tags,
        params: idParams,
        response: { 201: invitationBody },
      },
    },
    async (request, reply) => {
      const { credential, shown } = mintInvitation(gateway.env, request);
      await change(gateway, request.caller, {
        type: 'InviteMember',
        member_id: request.params.id,
        invitation: credential,
      });
      return reply.status(201).send(shown.invitation);
    },
  );

  app.delete(
    '/v1/members/:id/invitations',
    { config, schema: { summary: 'Withdraw a member’s link', tags, params: idParams } },
    async ({ caller, params }, reply) => {
      await change(gateway, caller, { type: 'WithdrawInvitation', member_id: params.id });
      return reply.status(204).send();
    },
  );
};
