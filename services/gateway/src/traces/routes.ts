import { storableKey } from '@andon/database';
import { topics } from '@andon/schemas/topics';
import { traceKey } from '@andon/schemas/traces';
import { annotationFields, annotationsOf } from '../feedback/annotations.js';
import type { Routes } from '../gateway.js';
import { access } from '../http/access.js';
import { decodeCursor, idParams, listOf, listQuery } from '../http/lists.js';
import { pageOfRows } from '../read-models/pages.js';
import { missing } from '../read-models/refusals.js';
import { untilDecided } from '../read-models/stages.js';
import { traceFilters } from './filters.js';
import { findTrace } from './find.js';
import { selectTraces, tracePosition } from './list.js';
import { presentListedTrace, presentTrace } from './present.js';
import { listedTraceSchema, traceSchema } from './shapes.js';

const tags = ['Traces'];

const traceListQuery = listQuery
  .extend(traceFilters.shape)
  .refine(
    ({ score, score_min, score_max, score_below }) =>
      score !== undefined || (score_min ?? score_max ?? score_below) === undefined,
    {
      path: ['score'],
      error: 'must name the score that score_min, score_max and score_below bound',
    },
  );

export const traceRoutes: Routes = (app, { database, readModels, stream }) => {
  app.get(
    '/v1/traces',
    {
      config: { access: access.readers },
      schema: {
        summary: 'List traces, newest first',
        tags,
        querystring: traceListQuery,
        response: { 200: listOf(listedTraceSchema) },
      },
    },
    async ({ caller, query }) => {
      const after = query.cursor ? decodeCursor(query.cursor, tracePosition) : undefined;
      await readModels.caughtUp([topics.traces, topics.scores, topics.decisions, topics.approvals]);
      const rows = await selectTraces(database, caller.workspaceId, {
        ...query,
        after,
        limit: query.limit + 1,
      });
      return pageOfRows(rows, query.limit, (row) => [row.time_ms, row.id], presentListedTrace);
    },
  );

  app.get(
    '/v1/traces/:id',
    {
      config: { access: access.readers },
      schema: {
        summary: 'Get a trace with its spans, scores, policy evaluations, actions and notes',
        tags,
        params: idParams,
        response: { 200: traceSchema.extend(annotationFields).meta({ id: 'Trace' }) },
      },
    },
    async ({ caller: { workspaceId }, params }) => {
      const key = traceKey(workspaceId, params.id);
      await untilDecided(stream);
      const [freshness] = await Promise.all([
        readModels.caughtUp([topics.traces], key),
        readModels.caughtUp([topics.scores, topics.decisions], key),
        readModels.caughtUp([topics.approvals]),
      ]);
      const found = await findTrace(database, workspaceId, storableKey(params.id));
      if (!found) throw missing('trace', freshness);
      const trace = presentTrace(found);
      return { ...trace, ...(await annotationsOf({ database, readModels }, workspaceId, trace)) };
    },
  );
};
