import { hashToken, newExpiringToken } from '@andon/control-client';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Routes } from '../gateway.js';
import { access, type Caller } from '../http/access.js';
import { change } from '../http/control.js';
import { HttpError, invalidFields, notFound } from '../http/errors.js';
import { briefly } from '../http/freshness.js';
import { type Account, accountOpenedBy, credentialOf, passwordCredential, senderOf } from './accounts.js';
import { Attempts } from './attempts.js';
import { csrfTokenOf, sessionCookie } from './cookies.js';
import {
  acceptanceBody,
  inviteeBody,
  linkBody,
  passwordChangeBody,
  type Session,
  sessionBody,
  signInBody,
} from './shapes.js';

const tags = ['Sessions'];
const anyone = { access: access.public };
const members = { access: access.readers };

const deadLink = () =>
  new HttpError(404, 'invalid_invitation', 'This link was used, replaced or has expired. Ask for a new one.');

/** Answers the loser of a race for a credential as if it had come later. */
const whenStale = (failure: () => HttpError) => (error: unknown) => {
  throw error instanceof HttpError && error.code === 'stale_credential' ? failure() : error;
};

const wrongPassword = () => new HttpError(401, 'invalid_credentials', 'Wrong email address or password.');

function accountOf({ holder }: Caller) {
  if (holder.type !== 'member') throw notFound('member');
  return holder;
}

export const sessionRoutes: Routes = (app, gateway) => {
  const { directory } = gateway;
  const attempts = new Attempts();
  const cookie = sessionCookie(gateway.env);

  app.addHook('onRequest', async (_request, reply) => void reply.header('cache-control', 'no-store'));

  const presentSession = (account: Account, token: string): Session => ({
    member: account.member,
    workspace_id: account.workspaceId,
    csrf_token: csrfTokenOf(token),
    has_password: credentialOf(directory, account, 'password') !== undefined,
  });

  function signedIn(reply: FastifyReply, account: Account, session: ReturnType<typeof newExpiringToken>) {
    cookie.write(reply, session.token, new Date(session.credential.expires_at));
    return presentSession(account, session.token);
  }

  const checkPassword = (request: FastifyRequest, given: Parameters<typeof accountOpenedBy>[1]) =>
    attempts.guess(request.ip, given.email, async () => {
      await briefly(directory.catchUp());
      return accountOpenedBy(directory, given);
    });

  async function inviteeOf(request: FastifyRequest, token: string) {
    const invitee = await attempts.guess(request.ip, undefined, async () => {
      await briefly(directory.catchUp());
      const holder = directory.holderOf(token, Date.now());
      return holder?.type === 'member' && holder.credential.type === 'invitation' ? holder : undefined;
    });
    if (!invitee) throw deadLink();
    return invitee;
  }

  app.get(
    '/v1/session',
    { config: members, schema: { summary: 'Say who is signed in', tags, response: { 200: sessionBody } } },
    ({ caller }) => presentSession(accountOf(caller), caller.token),
  );

  app.post(
    '/v1/session',
    {
      config: anyone,
      schema: { summary: 'Sign in', tags, body: signInBody, response: { 200: sessionBody } },
    },
    async (request, reply) => {
      const account = await checkPassword(request, request.body);
      if (!account) throw wrongPassword();
      const session = newExpiringToken('session', Date.now());
      await change(gateway, senderOf(account), {
        type: 'StartSession',
        member_id: account.member.id,
        proof: account.proof,
        session: session.credential,
      }).catch(whenStale(wrongPassword));
      return signedIn(reply, account, session);
    },
  );

  app.delete(
    '/v1/session',
    { config: members, schema: { summary: 'Sign out', tags } },
    async ({ caller }, reply) => {
      const { member, credential } = accountOf(caller);
      if (credential.type === 'session')
        await change(gateway, caller, { type: 'EndSession', member_id: member.id, proof: credential.hash });
      cookie.clear(reply);
      return reply.status(204).send();
    },
  );

  app.put(
    '/v1/session/password',
    {
      config: members,
      schema: {
        summary: 'Change your password, and end your other sessions',
        tags,
        body: passwordChangeBody,
      },
    },
    async (request, reply) => {
      const { caller, body } = request;
      const { member, workspaceId } = accountOf(caller);
      const given = { email: member.email, password: body.current_password, workspace_id: workspaceId };
      const account = await checkPassword(request, given);
      if (!account) throw invalidFields([{ field: 'current_password', message: 'is not your password' }]);
      await change(gateway, caller, {
        type: 'ChangePassword',
        member_id: member.id,
        proof: account.proof,
        password: await passwordCredential(body.password),
        keep_session: hashToken(caller.token),
      });
      return reply.status(204).send();
    },
  );

  app.post(
    '/v1/invitations/inspect',
    {
      config: anyone,
      schema: { summary: 'Say whom a link invites', tags, body: linkBody, response: { 200: inviteeBody } },
    },
    async (request) => {
      const { member, workspaceId } = await inviteeOf(request, request.body.token);
      return { email: member.email, role: member.role, workspace_id: workspaceId };
    },
  );

  app.post(
    '/v1/invitations/accept',
    {
      config: anyone,
      schema: {
        summary: 'Use a link to set a password and sign in',
        tags,
        body: acceptanceBody,
        response: { 200: sessionBody },
      },
    },
    async (request, reply) => {
      const { token, password, name } = request.body;
      const invitee = await inviteeOf(request, token);
      const { workspaceId, member, credential } = invitee;
      const session = newExpiringToken('session', Date.now());
      await change(gateway, senderOf(invitee), {
        type: 'AcceptInvitation',
        member_id: member.id,
        proof: credential.hash,
        name,
        password: await passwordCredential(password),
        session: session.credential,
      }).catch(whenStale(deadLink));
      return signedIn(reply, { workspaceId, member: { ...member, name: name ?? member.name } }, session);
    },
  );
};
