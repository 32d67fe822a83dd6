import type { Sender, TokenHolder } from '@andon/control-client';
import type { Role } from '@andon/schemas/vocabulary';
import type { FastifyRequest } from 'fastify';
import type { App, Gateway } from '../gateway.js';
import { passesCsrfCheck, sessionCookie } from '../sessions/cookies.js';
import { HttpError } from './errors.js';
import { briefly } from './freshness.js';

export type CallerRole = Role | 'api_key';

export interface Caller extends Sender {
  role: CallerRole;
  /** The project that an API key is bound to. */
  project: string | null;
  holder: TokenHolder;
  /** For a long-lived reply to check that the credential still holds. */
  token: string;
}

/** Who may call a route. Every route names one, as `config: { access }`. */
export const access = {
  public: 'public',
  owners: ['owner'],
  auditors: ['owner', 'viewer'],
  readers: ['owner', 'member', 'viewer'],
  senders: ['owner', 'api_key'],
  everyone: ['owner', 'member', 'viewer', 'api_key'],
} as const;

type Access = 'public' | readonly CallerRole[];

declare module 'fastify' {
  interface FastifyContextConfig {
    access?: Access;
  }
  interface FastifyRequest {
    /** Set on every route that is not public. Its credential alone names the workspace. */
    caller: Caller;
  }
}

function callerOf(holder: TokenHolder, token: string): Caller {
  const { workspaceId } = holder;
  if (holder.type === 'api_key') {
    const { id, name, project } = holder.apiKey;
    return { workspaceId, actor: { type: 'api_key', id, name }, role: 'api_key', project, holder, token };
  }
  const { id, email, role } = holder.member;
  return { workspaceId, actor: { type: 'member', id, name: email }, role, project: null, holder, token };
}

async function holderOf(token: string, { directory }: Gateway): Promise<TokenHolder | undefined> {
  const holder = directory.holderOf(token, Date.now());
  if (holder) return holder;
  // Another copy of the gateway may have issued it a moment ago.
  await briefly(directory.catchUp());
  return directory.holderOf(token, Date.now());
}

// TruLayer's SDKs stop retrying only on this exact code.
const unauthenticated = (message: string) => new HttpError(401, 'invalid_api_key', message);

async function byBearer(request: FastifyRequest, gateway: Gateway): Promise<Caller> {
  const token = /^Bearer +(\S+) *$/i.exec(request.headers.authorization ?? '')?.[1];
  if (!token)
    throw unauthenticated('Send an API key or a member’s token as `Authorization: Bearer <token>`.');
  const holder = await holderOf(token, gateway);
  const usable = holder?.type === 'api_key' || holder?.credential.type === 'token';
  if (!holder || !usable) throw unauthenticated('This credential is unknown, revoked or expired.');
  return callerOf(holder, token);
}

async function bySession(request: FastifyRequest, gateway: Gateway, token: string): Promise<Caller> {
  const holder = await holderOf(token, gateway);
  if (holder?.type !== 'member' || holder.credential.type !== 'session')
    throw new HttpError(401, 'session_ended', 'Your session has ended. Sign in again.');
  if (passesCsrfCheck(request, token)) return callerOf(holder, token);
  throw new HttpError(403, 'invalid_csrf_token', 'Send the `csrf_token` of GET /v1/session as X-CSRF-Token.');
}

const roleNames = { owner: 'an owner', member: 'a member', viewer: 'a viewer', api_key: 'an API key' };

/** Guards every route before its body is read, and refuses to start with a route that names no access. */
export function guardRoutes(app: App, gateway: Gateway): void {
  const cookie = sessionCookie(gateway.env);
  app.decorateRequest('caller');
  app.addHook('onRoute', (route) => {
    const allowed = route.config?.access;
    if (!allowed) throw new Error(`${route.method} ${route.url} does not say who may call it.`);
    route.schema = {
      ...route.schema,
      ...(allowed === 'public' ? { security: [] } : { 'x-roles': allowed }),
    };
  });
  app.addHook('onRequest', async (request) => {
    const allowed = request.routeOptions.config.access;
    if (request.is404 || allowed === 'public') return;
    // A proxy's Basic credentials may come along with the cookie; only a bearer token overrides it.
    const session = /^Bearer /i.test(request.headers.authorization ?? '') ? undefined : cookie.read(request);
    request.caller = await (session ? bySession(request, gateway, session) : byBearer(request, gateway));
    const { role } = request.caller;
    if (allowed?.includes(role)) return;
    const needed = allowed?.map((name) => roleNames[name]).join(' or ');
    throw new HttpError(
      403,
      'forbidden',
      `This needs ${needed}, and the credential is that of ${roleNames[role]}.`,
    );
  });
}
