import { Readable } from 'node:stream';
import { ChainVerifier, csvHeader, csvOf } from '@andon/audit-chain';
import type { AuditEntry } from '@andon/schemas/audit';
import { topics } from '@andon/schemas/topics';
import { z } from 'zod';
import { actorSchema } from '../actions/present.js';
import type { Routes } from '../gateway.js';
import { access } from '../http/access.js';
import { decodeCursor, listOf, listQuery } from '../http/lists.js';
import { keySchema, orderSchema, pageOfRows } from '../read-models/pages.js';
import { stillCatchingUp } from '../read-models/refusals.js';
import { periodFields } from '../read-models/time.js';
import { type Period, readPeriod, selectEntries } from './entries.js';
import { policyVersionRoutes } from './policy-versions.js';

const entrySchema = z
  .object({
    seq: z.int(),
    time: z.string(),
    event: z.string(),
    actor: actorSchema,
    resource: z.object({ type: z.string(), id: z.string(), name: z.string() }),
    data: z.record(z.string(), z.unknown()),
    prev_hash: z.string(),
    hash: z.string(),
  })
  .meta({ id: 'AuditEntry' });

const verdictSchema = z.object({
  valid: z.boolean(),
  entries: z.int(),
  head_hash: z.string(),
  first_break: z.object({ seq: z.int(), problem: z.string(), message: z.string() }).nullable(),
});

const auditQuery = listQuery.extend({
  event: keySchema.optional(),
  actor: keySchema.optional().describe('An actor’s id or name. A member’s name is their email address.'),
  resource_id: keySchema.optional(),
  ...periodFields,
  order: orderSchema.default('desc'),
});

const tags = ['Audit'];
const config = { access: access.auditors };

async function* toCsv(pages: AsyncIterable<AuditEntry[]>): AsyncGenerator<string> {
  yield csvHeader;
  for await (const entries of pages) yield csvOf(entries);
}

export const auditRoutes: Routes = async (app, gateway) => {
  const { database, readModels } = gateway;

  /** Evidence that is known to lack its end is refused, not handed out. */
  async function evidenceOf(workspaceId: string, period: Period) {
    if ((await readModels.caughtUp([topics.audit])) === 'behind') throw stillCatchingUp('the audit log');
    return readPeriod(database, workspaceId, period);
  }

  app.get(
    '/v1/audit',
    {
      config,
      schema: {
        summary: 'List audit entries, newest first',
        tags,
        querystring: auditQuery,
        response: { 200: listOf(entrySchema) },
      },
    },
    async ({ caller, query }) => {
      const afterSeq = query.cursor ? decodeCursor(query.cursor, z.int()) : undefined;
      await readModels.caughtUp([topics.audit]);
      const entries = await selectEntries(database, caller.workspaceId, {
        ...query,
        events: query.event === undefined ? undefined : [query.event],
        afterSeq,
        limit: query.limit + 1,
      });
      return pageOfRows(
        entries,
        query.limit,
        ({ seq }) => seq,
        (entry) => entry,
      );
    },
  );

  app.get(
    '/v1/audit/export',
    {
      config,
      schema: {
        summary: 'Export the audit log, oldest first',
        description:
          'If the export fails midway the connection is cut, so that no client takes it for complete.',
        tags,
        querystring: z.object({ format: z.enum(['csv']).default('csv'), ...periodFields }),
        response: { 200: { content: { 'text/csv': { schema: z.unknown() } } } },
      },
    },
    async ({ caller, query }, reply) => {
      const pages = await evidenceOf(caller.workspaceId, query);
      return reply
        .type('text/csv; charset=utf-8')
        .header('content-disposition', 'attachment; filename="audit.csv"')
        .send(Readable.from(toCsv(pages), { objectMode: false }));
    },
  );

  app.get(
    '/v1/audit/verify',
    {
      config,
      schema: { summary: 'Verify the audit log’s hash chain', tags, response: { 200: verdictSchema } },
    },
    async ({ caller }) => {
      const verifier = new ChainVerifier();
      for await (const page of await evidenceOf(caller.workspaceId, {})) {
        for (const entry of page) verifier.add(entry);
      }
      const { broken, entries, head } = verifier;
      return { valid: !broken, entries, head_hash: head.hash, first_break: broken ?? null };
    },
  );

  await policyVersionRoutes(app, gateway);
};
