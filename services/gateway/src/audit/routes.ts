import { Readable } from 'node:stream';
import { auditCsv } from '@andon/audit-chain';
import type { AuditEntry } from '@andon/schemas/audit';
import { topics } from '@andon/schemas/topics';
import { z } from 'zod';
import { actorSchema } from '../actions/present.js';
import type { Routes } from '../gateway.js';
import { access } from '../http/access.js';
import { decodeCursor, listOf, listQuery } from '../http/lists.js';
import { untilDone } from '../http/signals.js';
import { keySchema, orderSchema, pageOfRows } from '../read-models/pages.js';
import { stillCatchingUp } from '../read-models/refusals.js';
import { periodFields } from '../read-models/time.js';
import { bundler } from './bundle.js';
import { readPeriod, selectEntries } from './entries.js';
import { policyVersionRoutes } from './policy-versions.js';
import { exportQuery, signingKeySchema, verdictSchema } from './shapes.js';
import { signingKeysOf } from './signing-keys.js';
import { verdictOn } from './verdict.js';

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
  yield auditCsv.header;
  for await (const entries of pages) yield auditCsv.rows(entries);
}

export const auditRoutes: Routes = async (app, gateway) => {
  const { database, readModels, stopping } = gateway;
  const openBundle = bundler(gateway);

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
        querystring: exportQuery,
        response: {
          200: {
            content: { 'text/csv': { schema: z.unknown() }, 'application/zip': { schema: z.unknown() } },
          },
        },
      },
    },
    async ({ caller, query }, reply) => {
      const download = (body: Readable, type: string, name: string) =>
        reply.type(type).header('content-disposition', `attachment; filename="${name}"`).send(body);
      if (query.format === 'bundle')
        return download(await openBundle(caller, query), 'application/zip', 'audit-evidence.zip');
      // A log that is known to lack its end is refused, not handed out.
      if ((await readModels.caughtUp([topics.audit])) === 'behind') throw stillCatchingUp('the audit log');
      const pages = await readPeriod(database, caller.workspaceId, query);
      return download(
        Readable.from(toCsv(pages), { objectMode: false }),
        'text/csv; charset=utf-8',
        'audit.csv',
      );
    },
  );

  app.get(
    '/v1/audit/verify',
    {
      config,
      schema: {
        summary: 'Verify the hash chain in Kafka, and the database against it',
        tags,
        response: { 200: verdictSchema },
      },
    },
    ({ caller }, reply) => verdictOn(gateway, caller.workspaceId, untilDone(reply, stopping)),
  );

  app.get(
    '/v1/audit/keys',
    {
      config,
      schema: {
        summary: 'List the public keys that have signed the audit log, the current one first',
        tags,
        response: { 200: listOf(signingKeySchema) },
      },
    },
    async ({ caller }) => ({ items: await signingKeysOf(gateway, caller), next_cursor: null }),
  );

  await policyVersionRoutes(app, gateway);
};
