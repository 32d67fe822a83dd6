import { storableKey } from '@andon/database';
import type { AuditEntry, AuditEvent } from '@andon/schemas/audit';
import type { Policy } from '@andon/schemas/policy';
import { topics } from '@andon/schemas/topics';
import { z } from 'zod';
import { actorSchema } from '../actions/present.js';
import type { Routes } from '../gateway.js';
import { access } from '../http/access.js';
import { decodeCursor, idParams, listOf, listQuery } from '../http/lists.js';
import { policyBody } from '../policies/routes.js';
import { pageOfRows } from '../read-models/pages.js';
import { missing } from '../read-models/refusals.js';
import { selectEntries } from './entries.js';

const events: AuditEvent[] = [
  'policy.created',
  'policy.updated',
  'policy.rollout_changed',
  'policy.archived',
];

const versionSchema = z.object({
  version: z.int(),
  time: z.string(),
  event: z.string(),
  actor: actorSchema,
  policy: policyBody,
  previous: policyBody.nullable(),
});

function presentVersion({ time, event, actor, data }: AuditEntry): z.infer<typeof versionSchema> {
  const { before, after } = data as { before?: Policy | null; after: Policy };
  return { version: after.version, time, event, actor, policy: after, previous: before ?? null };
}

/** The config topic keeps only a policy's last version, so its history comes from the audit log. */
export const policyVersionRoutes: Routes = (app, { database, readModels }) => {
  app.get(
    '/v1/policies/:id/versions',
    {
      config: { access: access.readers },
      schema: {
        summary: 'List a policy’s versions, newest first',
        tags: ['Policies'],
        params: idParams,
        querystring: listQuery,
        response: { 200: listOf(versionSchema) },
      },
    },
    async ({ caller, params, query }) => {
      const afterSeq = query.cursor ? decodeCursor(query.cursor, z.int()) : undefined;
      const freshness = await readModels.caughtUp([topics.audit]);
      const entries = await selectEntries(database, caller.workspaceId, {
        events,
        resource_id: storableKey(params.id),
        order: 'desc',
        afterSeq,
        limit: query.limit + 1,
      });
      if (entries.length === 0 && afterSeq === undefined) throw missing('policy', freshness);
      return pageOfRows(entries, query.limit, ({ seq }) => seq, presentVersion);
    },
  );
};
