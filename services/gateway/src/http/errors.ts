import { NoReplyError } from '@andon/control-client';
import { isUnavailable } from '@andon/database';
import type { FieldIssue, Refusal } from '@andon/schemas/commands';
import { describeIssues } from '@andon/schemas/issues';
import { StreamError } from '@andon/stream';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';

export const errorBody = z
  .object({ error: z.string(), message: z.string(), details: z.unknown().optional() })
  .meta({ id: 'Error' });

export class HttpError extends Error {
  override readonly name = 'HttpError';

  constructor(
    readonly status: number,
    readonly code: string,
    message: string,
    readonly details?: unknown,
    readonly retryAfterSeconds = 1,
  ) {
    super(message);
  }
}

export const notFound = (what: string): HttpError => new HttpError(404, 'not_found', `No such ${what}.`);

export const invalidFields = (issues: FieldIssue[]): HttpError =>
  new HttpError(422, 'invalid_fields', describeIssues(issues), issues);

const refusalStatuses = { invalid: 422, not_found: 404, conflict: 409, forbidden: 403 } as const;

export const refused = ({ kind, code, message, details }: Refusal): HttpError =>
  new HttpError(refusalStatuses[kind], code, message, details);

const frameworkCodes: Record<number, string> = {
  404: 'not_found',
  413: 'too_large',
  415: 'unsupported_media_type',
};

/** What to tell the caller about any error. Status 500 means that it is a fault of ours. */
function toHttpError(error: unknown): HttpError {
  if (error instanceof HttpError) return error;
  if (error instanceof NoReplyError) return new HttpError(503, 'no_reply', error.message);
  if (error instanceof StreamError) {
    if (error.code === 'too_large') return new HttpError(413, 'too_large', error.message);
    if (error.code === 'overloaded')
      return new HttpError(429, 'overloaded', 'Andon is overloaded. Send it again shortly.');
    return new HttpError(503, 'kafka_unavailable', 'Kafka did not acknowledge the request. Send it again.');
  }
  if (isUnavailable(error))
    return new HttpError(503, 'database_unavailable', 'The database is not reachable.');
  if (
    error instanceof Error &&
    'statusCode' in error &&
    typeof error.statusCode === 'number' &&
    error.statusCode < 500
  ) {
    return new HttpError(error.statusCode, frameworkCodes[error.statusCode] ?? 'bad_request', error.message);
  }
  return new HttpError(
    500,
    'internal_error',
    'Something went wrong in Andon. The gateway’s log has the cause.',
  );
}

export function sendError(cause: unknown, request: FastifyRequest, reply: FastifyReply): FastifyReply {
  const { status, code, message, details, retryAfterSeconds } = toHttpError(cause);
  if (status === 500) request.log.error({ err: cause, route: request.routeOptions.url }, 'A request failed');
  if (status === 429 || status === 503) reply.header('retry-after', retryAfterSeconds);
  if (status === 401) reply.header('www-authenticate', 'Bearer');
  return reply.status(status).type('application/json').send({ error: code, message, details });
}
