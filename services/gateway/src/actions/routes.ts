import { topics } from '@andon/schemas/topics';
import { z } from 'zod';
import type { Routes } from '../gateway.js';
import { access } from '../http/access.js';
import { decodeCursor, listOf, listQuery } from '../http/lists.js';
import { orderSchema, pageOfRows } from '../read-models/pages.js';
import { untilDecided } from '../read-models/stages.js';
import { actionFilters, actionPosition, presentRow, selectActions } from './list.js';
import { actionSchema, presentEscalation, presentReview, reviewSchema } from './present.js';
import { queueFilters, queuePosition, selectQueue } from './queue.js';

const queuedReview = reviewSchema.extend({
  related: z.array(actionSchema).describe('The other pending reviews of the same trace.'),
});

export const actionRoutes: Routes = (app, { database, readModels, stream }) => {
  app.get(
    '/v1/control/actions',
    {
      config: { access: access.readers },
      schema: {
        summary: 'List actions',
        tags: ['Actions'],
        querystring: listQuery.extend({
          ...actionFilters.shape,
          order: orderSchema.optional().describe('Oldest first for one trace, otherwise newest first.'),
        }),
        response: { 200: listOf(actionSchema) },
      },
    },
    async ({ caller, query }) => {
      const after = query.cursor ? decodeCursor(query.cursor, actionPosition) : undefined;
      const order = query.order ?? (query.trace_id === undefined ? 'desc' : 'asc');
      if (query.trace_id !== undefined) await untilDecided(stream);
      await readModels.caughtUp([topics.decisions, topics.approvals]);
      const rows = await selectActions(database, caller.workspaceId, {
        ...query,
        order,
        after,
        limit: query.limit + 1,
      });
      return pageOfRows(rows, query.limit, (row) => [row.time_ms, row.log_offset, row.id], presentRow);
    },
  );

  app.get(
    '/v1/control/actions/pending',
    {
      config: { access: access.readers },
      schema: {
        summary: 'List the review queue: one row per trace, oldest first',
        tags: ['Reviews'],
        querystring: listQuery.extend(queueFilters.shape),
        response: { 200: listOf(queuedReview) },
      },
    },
    async ({ caller, query }) => {
      const after = query.cursor ? decodeCursor(query.cursor, queuePosition) : undefined;
      await readModels.caughtUp([topics.approvals, topics.reviewContent]);
      const rows = await selectQueue(database, caller.workspaceId, {
        ...query,
        after,
        limit: query.limit + 1,
      });
      const nowMs = Date.now();
      return pageOfRows(
        rows,
        query.limit,
        (row) => [row.opened_ms, row.id],
        ({ review, content, related }) => ({
          ...presentReview(review, content, nowMs),
          related: related.map(presentEscalation),
        }),
      );
    },
  );
};
