import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { scoreResult, textToScore } from '../evaluators/shapes.js';
import type { Routes } from '../gateway.js';
import { access } from '../http/access.js';
import { mebibyte } from '../http/bodies.js';
import { briefly } from '../http/freshness.js';

const scoreRequest = textToScore.extend({
  names: z.array(z.string().max(200)).min(1).max(200),
  trace_id: z.string().max(1000).nullish().describe('Decides whether a sampled evaluator scores the text.'),
});

export const scoringRoutes: Routes = (app, { workspaces, scorer }) => {
  app.post(
    '/v1/score',
    {
      config: { access: access.senders },
      bodyLimit: 24 * mebibyte,
      schema: {
        summary: 'Score a text without deciding or storing anything',
        description: 'A failure is recorded in its score. A name that nothing computes is left out.',
        tags: ['Evaluators'],
        body: scoreRequest,
        response: { 200: z.object({ scores: z.array(scoreResult) }) },
      },
    },
    async ({ caller: { workspaceId }, body: { names, trace_id, ...input } }) => {
      const { suite, evaluators } = workspaces.get(workspaceId);
      // The caller may have heard of a new evaluator from another copy of the gateway.
      if (names.some((name) => !suite.local.has(name) && !evaluators.has(name))) {
        await briefly(workspaces.catchUp());
      }
      const subject = { ...input, trace_id: trace_id ?? randomUUID() };
      return { scores: await scorer.score(workspaceId, subject, [...new Set(names)]) };
    },
  );
};
