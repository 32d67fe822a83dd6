import { createHmac, timingSafeEqual } from 'node:crypto';
import { publicUrl } from '@andon/control-client';
import type { Env } from '@andon/service';
import { derivedKey } from '@andon/service/secrets';
import type { FastifyReply, FastifyRequest } from 'fastify';

/** Follows from the session's secret, which no script can read, so it needs no storing. */
export const csrfTokenOf = (sessionToken: string): string =>
  createHmac('sha256', sessionToken).update('csrf').digest('base64url');

export function passesCsrfCheck(request: FastifyRequest, sessionToken: string): boolean {
  if (request.method === 'GET' || request.method === 'HEAD') return true;
  const given = Buffer.from(String(request.headers['x-csrf-token']));
  const expected = Buffer.from(csrfTokenOf(sessionToken));
  return given.length === expected.length && timingSafeEqual(given, expected);
}

export function sessionCookie(env: Env) {
  // Cookies ignore ports, so stacks that run side by side need names of their own.
  const name = `andon_session_${derivedKey(env, 'cookie name').toString('hex', 0, 4)}`;
  const pattern = new RegExp(`(?:^|;) *${name}=([^; ]+)`);
  const configuredUrl = publicUrl(env);

  function write(reply: FastifyReply, value: string, expires: Date): void {
    const { protocol, headers } = reply.request;
    const secure = [configuredUrl, headers.origin, protocol].some((url) => url?.startsWith('https'));
    const attributes = `Path=/; Expires=${expires.toUTCString()}; HttpOnly; SameSite=Strict`;
    reply.header('set-cookie', `${name}=${value}; ${attributes}${secure ? '; Secure' : ''}`);
  }

  return {
    read: (request: FastifyRequest) => pattern.exec(request.headers.cookie ?? '')?.[1],
    write,
    clear: (reply: FastifyReply) => write(reply, '', new Date(0)),
  };
}
