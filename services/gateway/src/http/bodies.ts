import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import { maxNesting, nestsDeeperThan, parseJson, TooManyValues } from '@andon/trace-formats';
import type { FastifyRequest } from 'fastify';
import type { App } from '../gateway.js';
import { HttpError, invalidFields } from './errors.js';

declare module 'fastify' {
  interface FastifyContextConfig {
    /** The route validates its body itself, item by item. The body's schema is for OpenAPI only. */
    readsOwnBody?: boolean;
  }
}

export const mebibyte = 1024 * 1024;

export const tooLarge = (message: string): HttpError => new HttpError(413, 'too_large', message);

/** The body's bytes, inflated where it was sent with gzip. The route's limit holds for those too. */
export async function inflated(request: FastifyRequest, body: Buffer): Promise<Buffer> {
  const encoding = request.headers['content-encoding']?.trim().toLowerCase() ?? 'identity';
  if (encoding === 'identity') return body;
  if (encoding !== 'gzip') {
    throw new HttpError(415, 'unsupported_media_type', 'Content-Encoding must be gzip or absent.');
  }
  const { bodyLimit } = request.routeOptions;
  try {
    return await promisify(gunzip)(body, { maxOutputLength: bodyLimit });
  } catch (error) {
    if (!(error instanceof RangeError))
      throw new HttpError(400, 'unreadable_body', 'The body is not valid gzip.');
    throw tooLarge(`The body inflates to more than ${bodyLimit / mebibyte} MiB.`);
  }
}

async function readJson(request: FastifyRequest, body: Buffer): Promise<unknown> {
  if (body.length === 0) return undefined;
  const bytes = await inflated(request, body);
  try {
    return parseJson(bytes);
  } catch (error) {
    if (error instanceof TooManyValues) throw tooLarge(error.message);
    throw new HttpError(400, 'unreadable_body', `The body is not valid JSON: ${(error as Error).message}`);
  }
}

export function readBodies(app: App): void {
  app.removeAllContentTypeParsers();
  app.addContentTypeParser(
    ['application/json', 'application/merge-patch+json'],
    { parseAs: 'buffer' },
    readJson,
  );
  app.addContentTypeParser('*', { parseAs: 'buffer' }, async (request: FastifyRequest, body: Buffer) => {
    if (body.length === 0 || request.is404) return undefined;
    throw new HttpError(
      415,
      'unsupported_media_type',
      'Send JSON with the header `Content-Type: application/json`.',
    );
  });
  app.addHook('onError', (request, reply, error, done) => {
    if (error.code !== 'FST_ERR_CTP_BODY_TOO_LARGE') return done();
    error.message = `The body is larger than ${request.routeOptions.bodyLimit / mebibyte} MiB.`;
    // Fastify would hang up. A client that is still sending then sees a broken pipe, not the 413, and tries again.
    reply.removeHeader('connection');
    request.raw.resume();
    done();
  });
  app.addHook('preValidation', (request, _reply, done) => {
    if (request.routeOptions.config.readsOwnBody) return done();
    // A request whose fields are all optional needs no body.
    if (request.routeOptions.schema?.body) request.body ??= {};
    if (!nestsDeeperThan(request.body, maxNesting)) return done();
    done(invalidFields([{ field: 'body', message: `nests more than ${maxNesting} levels deep` }]));
  });
}
