import { randomUUID } from 'node:crypto';
import { sha256 } from '@andon/audit-chain';
import { describeIssues } from '@andon/schemas/issues';
import { nativeTrace, readTrace } from '@andon/trace-formats';
import { LRUCache } from 'lru-cache';
import { z } from 'zod';
import type { Routes } from '../gateway.js';
import { access } from '../http/access.js';
import { mebibyte } from '../http/bodies.js';
import { invalidFields } from '../http/errors.js';

const options = { config: { access: access.senders, readsOwnBody: true }, bodyLimit: 24 * mebibyte };
const tags = ['Ingest'];

const rejection = z.object({
  index: z.int(),
  message: z.string(),
  details: z.array(z.object({ field: z.string(), message: z.string() })),
});

export const ingestRoutes: Routes = (app, { traces }) => {
  // Only so that the reply can say "duplicate". The pipeline drops repeats whichever gateway took them.
  const acknowledged = new LRUCache<string, true>({ max: 20_000 });

  app.post(
    '/v1/ingest',
    {
      ...options,
      schema: {
        summary: 'Send one trace, or more spans of one',
        tags,
        body: nativeTrace,
        response: {
          200: z.object({ id: z.string(), status: z.literal('duplicate') }),
          201: z.object({ id: z.string(), created_at: z.string() }),
        },
      },
    },
    async ({ caller, body }, reply) => {
      const read = readTrace(body, randomUUID);
      if ('issues' in read) throw invalidFields(read.issues);
      const id = read.part.trace_id;
      const digest = sha256(JSON.stringify([caller.workspaceId, caller.project, read.part]));
      if (acknowledged.has(digest)) return reply.status(200).send({ id, status: 'duplicate' });
      const nowMs = Date.now();
      await traces.write(caller, [read.part], nowMs);
      acknowledged.set(digest, true);
      return reply.status(201).send({ id, created_at: new Date(nowMs).toISOString() });
    },
  );

  app.post(
    '/v1/ingest/batch',
    {
      ...options,
      schema: {
        summary: 'Send many traces. A bad one is reported and costs no other.',
        tags,
        body: z.object({ traces: z.array(nativeTrace) }),
        response: {
          201: z.object({ ingested: z.int(), ids: z.array(z.string()), rejected: z.array(rejection) }),
        },
      },
    },
    async ({ caller, body }, reply) => {
      if (!Array.isArray(body?.traces))
        throw invalidFields([{ field: 'traces', message: 'must be a list of traces' }]);
      const results = body.traces.map((trace, index) => readTrace(trace, randomUUID, ['traces', index]));
      const parts = results.flatMap((read) => ('part' in read ? [read.part] : []));
      const rejected = results.flatMap((read, index) =>
        'issues' in read ? [{ index, message: describeIssues(read.issues), details: read.issues }] : [],
      );
      if (parts.length === 0 && rejected.length > 0)
        throw invalidFields(rejected.slice(0, 50).flatMap(({ details }) => details));
      await traces.write(caller, parts, Date.now());
      return reply
        .status(201)
        .send({ ingested: parts.length, ids: parts.map((part) => part.trace_id), rejected });
    },
  );
};
