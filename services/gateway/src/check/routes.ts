import type { FastifyReply } from 'fastify';
import type { Routes } from '../gateway.js';
import { access } from '../http/access.js';
import { mebibyte } from '../http/bodies.js';
import { createChecker } from './check.js';
import { encodeReply } from './encode.js';
import { checkReply, checkRequest } from './shapes.js';

export const checkRoutes: Routes = (app, gateway) => {
  const check = createChecker(gateway);
  app.post(
    '/v1/check',
    {
      config: { access: access.senders },
      bodyLimit: 24 * mebibyte,
      schema: {
        summary: 'Decide an input, operation or output that the caller is holding',
        tags: ['Inline decisions'],
        body: checkRequest,
        response: { 200: checkReply },
      },
    },
    async ({ caller, body }, reply) => {
      const bytes = encodeReply(await check(caller, body));
      return (reply as FastifyReply).type('application/json; charset=utf-8').send(bytes);
    },
  );
};
