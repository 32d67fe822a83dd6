import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import fastifyStatic from '@fastify/static';
import type { FastifyReply } from 'fastify';
import type { Routes } from '../gateway.js';
import { access } from '../http/access.js';
import { HttpError } from '../http/errors.js';

/** Trace text comes from anyone, so nothing inline may run, and no string may become markup. */
const contentSecurityPolicy = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "font-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
].join('; ');

const securityHeaders = {
  'content-security-policy': contentSecurityPolicy,
  'cross-origin-opener-policy': 'same-origin',
  'referrer-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
};

/** This module runs from its source folder, or bundled into dist/ beside the console's files. */
const root = fileURLToPath(
  new URL(import.meta.url.endsWith('.ts') ? '../../../../dist/console' : 'console', import.meta.url),
);

const route = { config: { access: access.public }, schema: { hide: true } };

function sendPage(reply: FastifyReply): FastifyReply {
  if (!existsSync(join(root, 'index.html'))) {
    throw new HttpError(404, 'console_not_built', 'The console is not built. Run `npm run build`.');
  }
  return reply.header('cache-control', 'no-cache').sendFile('index.html', { cacheControl: false });
}

export const consoleRoutes: Routes = async (app) => {
  await app.register(fastifyStatic, { root, serve: false, preCompressed: true });
  app.addHook('onRequest', async (_request, reply) => void reply.headers(securityHeaders));

  app.get('/', route, (_request, reply) => sendPage(reply));

  // Their names hold a hash of their content.
  app.get<{ Params: { file: string } }>('/assets/:file', route, ({ params: { file } }, reply) =>
    /^\w[\w.-]*$/.test(file)
      ? reply.sendFile(`assets/${file}`, { maxAge: '1y', immutable: true })
      : reply.callNotFound(),
  );

  // The console routes its own pages. A program that mistypes a route still gets the API's 404.
  app.get('/*', route, ({ url, headers }, reply) =>
    headers.accept?.includes('text/html') && !/^\/+v1\b/.test(url) ? sendPage(reply) : reply.callNotFound(),
  );
};
