import type { Review } from '@andon/schemas/reviews';
import { topics } from '@andon/schemas/topics';
import { z } from 'zod';
import { findAction, findReviewContent } from '../actions/find.js';
import { actionSchema, presentReview, reviewSchema } from '../actions/present.js';
import type { Routes } from '../gateway.js';
import { access, type Caller } from '../http/access.js';
import { HttpError, invalidFields, notFound } from '../http/errors.js';
import { briefly } from '../http/freshness.js';
import { idParams } from '../http/lists.js';
import { untilDone } from '../http/signals.js';
import { untilDecided } from '../read-models/stages.js';
import { askHitl } from './ask.js';

const maxWaitMs = 60_000;

// An empty text box is the same as no text.
const freeText = (max: number) =>
  z
    .string()
    .trim()
    .max(max)
    .nullish()
    .transform((text) => text || undefined);
const verdict = { reason: freeText(2000), note: freeText(10_000) };
const described = { tags: ['Reviews'], params: idParams, response: { 200: reviewSchema } };
const config = { access: access.owners };

const behind = () =>
  new HttpError(503, 'read_models_behind', 'This action may not have reached the database yet.');

export const reviewRoutes: Routes = (app, gateway) => {
  const { database, readModels, reviews } = gateway;

  /** A verdict stands whether or not Postgres can add the content to its reply. */
  async function withContent(review: Review) {
    const content = await findReviewContent(database, review.workspace_id, review.id).catch(() => null);
    return presentReview(review, content, Date.now());
  }

  /** An application that holds a response must not depend on Postgres, and has the content already. */
  async function ownReview(caller: Caller, id: string) {
    await briefly(reviews.catchUp());
    const review =
      reviews.recent(caller.workspaceId, id) ??
      (await askHitl(gateway, caller, { type: 'Get', review_id: id }));
    if (caller.project !== null && review.project !== caller.project) throw notFound('review');
    return review;
  }

  /** Another process than the one that held the output collects it. What was not approved is never handed out. */
  async function forKey(review: Review, wantsContent: boolean) {
    if (!wantsContent || review.status !== 'approved') return presentReview(review, null, Date.now());
    const freshness = await readModels.caughtUp([topics.reviewContent]);
    const content = await findReviewContent(database, review.workspace_id, review.id);
    if (!content && freshness === 'behind') throw behind();
    return presentReview(review, content, Date.now());
  }

  async function storedAction(caller: Caller, id: string) {
    async function look() {
      const freshness = await readModels.caughtUp([topics.approvals, topics.reviewContent, topics.decisions]);
      return { freshness, action: await findAction(database, caller.workspaceId, id) };
    }
    const known = (await look()).action;
    if (known) return known;
    const isDecided = await untilDecided(gateway.stream, 5000);
    const { action, freshness } = await look();
    if (action) return action;
    throw isDecided && freshness !== 'behind' ? notFound('action') : behind();
  }

  app.get(
    '/v1/control/actions/:id',
    {
      config: { access: access.everyone },
      schema: {
        ...described,
        summary: 'Get an action. With wait_ms, wait for a pending review’s outcome.',
        querystring: z.object({
          wait_ms: z.coerce.number().int().min(0).default(0).describe(`At most ${maxWaitMs} are waited.`),
          content: z
            .stringbool()
            .default(false)
            .describe('For an API key: add the input and output of an approved review.'),
        }),
        response: { 200: z.union([reviewSchema, actionSchema]) },
      },
    },
    async ({ caller, params: { id }, query }, reply) => {
      const isKey = caller.role === 'api_key';
      const action = await (isKey
        ? forKey(await ownReview(caller, id), query.content)
        : storedAction(caller, id));
      if (action.status !== 'pending_approval' || query.wait_ms === 0) return action;
      const patience = untilDone(reply, gateway.stopping, Math.min(query.wait_ms, maxWaitMs));
      const decided = await reviews.outcome(caller.workspaceId, id, patience);
      if (!decided) return action;
      return isKey ? forKey(decided, query.content) : withContent(decided);
    },
  );

  app.post(
    '/v1/control/actions/:id/approve',
    {
      config,
      schema: {
        ...described,
        summary: 'Approve a review, with an edited output or edited arguments if given',
        body: z.strictObject({
          ...verdict,
          output: z.string().optional(),
          arguments: z.unknown().optional(),
        }),
      },
    },
    async ({ caller, params, body: { reason, note, ...edit } }) => {
      const edited = Object.keys(edit).length > 0 && { edit };
      return withContent(
        await askHitl(gateway, caller, { type: 'Approve', review_id: params.id, reason, note, ...edited }),
      );
    },
  );

  app.post(
    '/v1/control/actions/:id/reject',
    { config, schema: { ...described, summary: 'Reject a review', body: z.strictObject(verdict) } },
    async ({ caller, params, body }) =>
      withContent(await askHitl(gateway, caller, { type: 'Reject', review_id: params.id, ...body })),
  );

  app.post(
    '/v1/control/actions/:id/notes',
    {
      config,
      schema: {
        ...described,
        summary: 'Add a note to a review’s trace',
        body: z.strictObject(verdict),
      },
    },
    async ({ caller, params, body }) => {
      const note = [body.reason, body.note].filter(Boolean).join('\n\n');
      if (!note) throw invalidFields([{ field: 'note', message: 'is required' }]);
      return withContent(await askHitl(gateway, caller, { type: 'AddNote', review_id: params.id, note }));
    },
  );
};
