import { randomUUID } from 'node:crypto';
import { sha256 } from '@andon/audit-chain';
import { describeIssues } from '@andon/schemas/issues';
import { maxItems, nativeTrace, readTrace } from '@andon/trace-formats';
import { LRUCache } from 'lru-cache';
import { z } from 'zod';
import type { App } from '../gateway.js';
import { tooLarge } from '../http/bodies.js';
import { invalidFields } from '../http/errors.js';
import type { Intake } from './intake.js';

const tags = ['Ingest'];
const maxRejectionsListed = 1000;

const rejection = z.object({
  index: z.int(),
  message: z.string(),
  details: z.array(z.object({ field: z.string(), message: z.string() })),
});

export function nativeRoutes(app: App, intake: Intake): void {
  // Only so that the reply can say "duplicate". The pipeline drops repeats whichever gateway took them.
  const acknowledged = new LRUCache<string, true>({ max: 20_000 });

  app.post(
    '/v1/ingest',
    {
      ...intake.routeOptions,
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
      const refused = await intake.write(caller, [read.part], nowMs);
      if (refused.size > 0) throw invalidFields([{ field: 'spans', message: intake.traceIsFull }]);
      acknowledged.set(digest, true);
      return reply.status(201).send({ id, created_at: new Date(nowMs).toISOString() });
    },
  );

  app.post(
    '/v1/ingest/batch',
    {
      ...intake.routeOptions,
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
      if (body.traces.length > maxItems) throw tooLarge(`A batch may hold at most ${maxItems} traces.`);
      const results = body.traces.map((trace, index) => readTrace(trace, randomUUID, ['traces', index]));
      const parts = results.flatMap((read) => ('part' in read ? [read.part] : []));
      const refused = await intake.write(caller, parts, Date.now());
      const ids: string[] = [];
      const rejected: z.infer<typeof rejection>[] = [];
      for (const [index, read] of results.entries()) {
        if ('part' in read && !refused.has(read.part)) {
          ids.push(read.part.trace_id);
        } else if (rejected.length < maxRejectionsListed) {
          const details =
            'issues' in read
              ? read.issues
              : [{ field: `traces[${index}].spans`, message: intake.traceIsFull }];
          rejected.push({ index, message: describeIssues(details), details });
        }
      }
      if (ids.length === 0 && rejected.length > 0)
        throw invalidFields(rejected.slice(0, 50).flatMap(({ details }) => details));
      return reply.status(201).send({ ingested: ids.length, ids, rejected });
    },
  );
}
