import {
  encodePartialSuccess,
  encodeStatus,
  OtlpError,
  type OtlpExport,
  type Rejection,
  readOtlpLogs,
  readOtlpTraces,
  TooManyValues,
} from '@andon/trace-formats';
import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import type { App } from '../gateway.js';
import { inflated, tooLarge } from '../http/bodies.js';
import { HttpError } from '../http/errors.js';
import type { Intake } from '../ingest/intake.js';

const protobufTypes = ['application/x-protobuf', 'application/protobuf'];
const maxReasonsGiven = 10;

/** The first path of each is the standard one. The others are where TruLayer's set-ups send. */
const signals = [
  {
    paths: ['/v1/traces', '/v1/otlp/traces', '/v1/otlp/v1/traces'],
    summary: 'Send spans over OTLP/HTTP, as protobuf or JSON',
    read: readOtlpTraces,
    resources: 'resourceSpans',
    rejected: 'rejectedSpans',
  },
  {
    paths: ['/v1/logs', '/v1/otlp/v1/logs'],
    summary: 'Send GenAI message events over OTLP/HTTP. Other log records are dropped.',
    read: readOtlpLogs,
    resources: 'resourceLogs',
    rejected: 'rejectedLogRecords',
  },
];

/** `google.rpc.Code` by HTTP status. Any other is INVALID_ARGUMENT. */
const rpcCodes: Record<number, number> = { 401: 16, 403: 7, 413: 8, 429: 8, 500: 13, 503: 14 };

const protobufTypeOf = ({ headers }: FastifyRequest) =>
  protobufTypes.find((type) => headers['content-type']?.toLowerCase().startsWith(type));

function readOrRefuse(read: (body: unknown) => OtlpExport, body: unknown): OtlpExport {
  try {
    return read(body);
  } catch (error) {
    if (error instanceof TooManyValues) throw tooLarge(error.message);
    if (!(error instanceof OtlpError)) throw error;
    const message = `The body cannot be read as OTLP: ${error.message}.`;
    throw error.overLimit
      ? new HttpError(422, 'invalid_fields', message)
      : new HttpError(400, 'unreadable_body', message);
  }
}

function reasonsOf(rejections: Rejection[]): string {
  const reasons = rejections.slice(0, maxReasonsGiven).map(({ message }) => message);
  const more = rejections.length - reasons.length;
  return reasons.join('; ') + (more > 0 ? `; and ${more} more` : '');
}

function speakOtlp(app: App): void {
  app.addContentTypeParser(
    protobufTypes,
    { parseAs: 'buffer' },
    async (request: FastifyRequest, body: Buffer) => (body.length === 0 ? body : inflated(request, body)),
  );
  // Every error becomes a google.rpc.Status, in the request's encoding.
  app.addHook('onSend', (request, reply, payload, done) => {
    if (reply.statusCode < 400) return done(null, payload);
    const { error, message: cause } = JSON.parse(String(payload));
    const code = rpcCodes[reply.statusCode] ?? 3;
    const message =
      reply.statusCode === 415
        ? 'Send application/x-protobuf or application/json, plain or with gzip.'
        : cause;
    const protobufType = protobufTypeOf(request);
    reply.type(protobufType ?? 'application/json');
    done(null, protobufType ? encodeStatus(code, message) : JSON.stringify({ code, message, error }));
  });
}

export function otlpRoutes(app: App, intake: Intake): void {
  speakOtlp(app);
  for (const { paths, summary, read, resources, rejected } of signals) {
    const partialSuccess = z.object({ [rejected]: z.int(), errorMessage: z.string() }).optional();
    const schema = {
      summary,
      tags: ['Ingest'],
      consumes: ['application/json', 'application/x-protobuf'],
      body: z.object({ [resources]: z.array(z.unknown()) }),
      response: { 200: z.object({ partialSuccess }) as z.ZodType },
    };
    for (const path of paths) {
      app.post(path, { ...intake.routeOptions, schema }, async (request, reply) => {
        const { parts, rejections } = readOrRefuse(read, request.body);
        const refused = await intake.write(request.caller, parts, Date.now());
        for (const { trace_id, spans } of refused)
          rejections.push({
            count: spans.length,
            message: `trace ${trace_id}: ${intake.traceIsFull}`,
            overLimit: true,
          });
        const errorMessage = reasonsOf(rejections);
        if (parts.length === refused.size && rejections.some(({ overLimit }) => overLimit))
          throw new HttpError(422, 'invalid_fields', errorMessage);
        const count = rejections.reduce((sum, rejection) => sum + rejection.count, 0);
        const protobufType = protobufTypeOf(request);
        if (protobufType)
          return reply
            .type(protobufType)
            .send(errorMessage ? encodePartialSuccess(count, errorMessage) : Buffer.alloc(0));
        // As bytes, to which Fastify adds no charset: the Collector compares the type exactly.
        const body = errorMessage ? { partialSuccess: { [rejected]: count, errorMessage } } : {};
        return reply.type('application/json').send(Buffer.from(JSON.stringify(body)));
      });
    }
  }
}
