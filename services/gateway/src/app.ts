import type { RequestListener } from 'node:http';
import { type FastifyBaseLogger, fastify, LogController } from 'fastify';
import type { ZodTypeProvider } from 'fastify-type-provider-zod';
import { features } from './features.js';
import type { App, Gateway } from './gateway.js';
import { guardRoutes } from './http/access.js';
import { admitLargeBodies } from './http/admission.js';
import { mebibyte, readBodies } from './http/bodies.js';
import { HttpError, sendError } from './http/errors.js';
import { describeRoutes } from './http/openapi.js';
import { measureRequests } from './http/request-metrics.js';

export async function createApp(
  gateway: Gateway,
  trustedProxies: string[] | false,
): Promise<{ handleRequest: RequestListener; close(): Promise<void> }> {
  const app: App = fastify({
    loggerInstance: gateway.log as FastifyBaseLogger,
    logController: new LogController({ disableRequestLogging: true }),
    // One logger serves all requests: a child for each would cost more than a check does.
    childLoggerFactory: (logger) => logger,
    bodyLimit: mebibyte,
    trustProxy: trustedProxies,
    frameworkErrors: sendError,
    // A base URL with a trailing slash makes some SDKs ask for //v1/….
    routerOptions: { ignoreDuplicateSlashes: true, ignoreTrailingSlash: true, maxParamLength: 2048 },
  }).withTypeProvider<ZodTypeProvider>();

  app.setErrorHandler(sendError);
  app.setNotFoundHandler((request) => {
    const route = `${request.method} ${request.url.split('?', 1)[0]}`;
    throw new HttpError(404, 'not_found', `No route ${route}. /openapi.json lists them all.`);
  });
  measureRequests(app, gateway.metrics);
  guardRoutes(app, gateway);
  admitLargeBodies(app);
  readBodies(app);
  await describeRoutes(app);
  for (const routes of features)
    app.register(async (scope) => routes(scope.withTypeProvider<ZodTypeProvider>(), gateway));
  await app.ready();
  return { handleRequest: app.routing, close: () => app.close() };
}
