import { countSteps } from '@andon/database';
import { topics } from '@andon/schemas/topics';
import { z } from 'zod';
import type { Routes } from '../gateway.js';
import { access } from '../http/access.js';
import { invalidFields } from '../http/errors.js';
import { keySchema } from '../read-models/pages.js';
import { periodFields } from '../read-models/time.js';
import { type Buckets, bucketsOver, periodOf } from './buckets.js';
import { countBands, countFirings, countTraffic, type FiringCount, selectKnownScopes } from './counts.js';
import { distributionsOf, figuresOf, groupBy, policyFiringsOf } from './figures.js';
import { measurePipeline } from './pipeline.js';
import { summariseQueue } from './queue-summary.js';
import { type Firings, firingsSchema, overviewSchema, queueSummarySchema } from './shapes.js';

const tags = ['Overview'];
const config = { access: access.readers };
const scopeQuery = z.object({ project: keySchema.optional(), environment: keySchema.optional() });
const periodQuery = scopeQuery.extend(periodFields);

function bucketsAskedFor({
  to = Date.now(),
  from = to - countSteps.day,
}: z.output<typeof periodQuery>): Buckets {
  if (from > to)
    throw invalidFields([{ field: 'from', message: 'must not be later than `to`, which is now by default' }]);
  return bucketsOver(from, to);
}

export const overviewRoutes: Routes = (app, gateway) => {
  const { database, readModels, workspaces } = gateway;

  function presentFirings(workspaceId: string, buckets: Buckets, firings: FiringCount[]): Firings {
    const policies = workspaces.get(workspaceId).documents.all('policy');
    return {
      ...periodOf(buckets, 0, buckets.length - 1),
      bucket_ms: buckets.bucketMs,
      policies: policyFiringsOf(firings, buckets.length, (id) => policies.get(id)?.name),
    };
  }

  app.get(
    '/v1/overview',
    {
      config,
      schema: {
        summary: 'Sum up traffic, firings, scores, the queue and the pipeline; by default for the last day',
        tags,
        querystring: periodQuery,
        response: { 200: overviewSchema },
      },
    },
    async ({ caller: { workspaceId }, query }) => {
      const scope = { ...query, workspaceId };
      const buckets = bucketsAskedFor(query);
      await readModels.caughtUp([topics.traces, topics.scores, topics.decisions, topics.approvals]);
      const [traffic, firings, bands, known, queue, pipeline] = await Promise.all([
        countTraffic(database, scope, buckets),
        countFirings(database, scope, buckets),
        countBands(database, scope, buckets),
        selectKnownScopes(database, workspaceId),
        summariseQueue(database, scope),
        measurePipeline(gateway),
      ]);
      const trafficAt = groupBy(traffic, ({ bucket }) => bucket);
      const firingsAt = groupBy(firings, ({ bucket }) => bucket);
      return {
        ...presentFirings(workspaceId, buckets, firings),
        ...known,
        totals: figuresOf(traffic, firings),
        buckets: Array.from({ length: buckets.length }, (_, at) => ({
          ...periodOf(buckets, at, at),
          ...figuresOf(trafficAt.get(at), firingsAt.get(at)),
        })),
        scores: distributionsOf(bands),
        queue,
        pipeline,
      };
    },
  );

  app.get(
    '/v1/overview/firings',
    {
      config,
      schema: {
        summary: 'Count each policy’s firings; by default for the last day',
        tags,
        querystring: periodQuery,
        response: { 200: firingsSchema },
      },
    },
    async ({ caller: { workspaceId }, query }) => {
      const buckets = bucketsAskedFor(query);
      await readModels.caughtUp([topics.decisions]);
      return presentFirings(
        workspaceId,
        buckets,
        await countFirings(database, { ...query, workspaceId }, buckets),
      );
    },
  );

  app.get(
    '/v1/overview/queue',
    {
      config,
      schema: {
        summary: 'Count the traces that wait for review',
        tags,
        querystring: scopeQuery,
        response: { 200: queueSummarySchema },
      },
    },
    async ({ caller: { workspaceId }, query }) => {
      await readModels.caughtUp([topics.approvals]);
      return summariseQueue(database, { ...query, workspaceId });
    },
  );
};
