import { scoreWith } from '@andon/evaluators';
import type { EvaluatorConfig } from '@andon/schemas/evaluators';
import type { FastifyReply } from 'fastify';
import { z } from 'zod';
import type { Routes } from '../gateway.js';
import { access } from '../http/access.js';
import { change } from '../http/control.js';
import { HttpError, notFound } from '../http/errors.js';
import { briefly } from '../http/freshness.js';
import { listOf, listQuery, pageOf } from '../http/lists.js';
import { ifMatchHeader, versionToMatch } from '../http/versions.js';
import { present, presentAll } from './present.js';
import { patched, save } from './saving.js';
import {
  type EvaluatorBody,
  evaluatorBody,
  evaluatorDraft,
  evaluatorPatch,
  scoreResult,
  textToScore,
} from './shapes.js';

const tags = ['Evaluators'];
const params = z.object({ name: z.string() });

function withEtag(reply: FastifyReply, evaluator: EvaluatorBody): EvaluatorBody {
  reply.header('etag', `"${evaluator.version}"`);
  return evaluator;
}

export const evaluatorRoutes: Routes = (app, gateway) => {
  async function configOf(workspaceId: string) {
    await briefly(gateway.workspaces.catchUp());
    return gateway.workspaces.get(workspaceId);
  }

  async function find(workspaceId: string, name: string) {
    const { evaluators, suite } = await configOf(workspaceId);
    const shown = presentAll(evaluators).get(name);
    if (!shown) throw notFound('evaluator');
    return { shown, stored: evaluators.get(name), local: suite.local.get(name) };
  }

  app.post(
    '/v1/evaluators',
    {
      config: { access: access.owners },
      schema: {
        summary: 'Create an evaluator',
        tags,
        body: evaluatorDraft,
        response: { 201: evaluatorBody },
      },
    },
    async ({ caller, body }, reply) =>
      reply.status(201).send(withEtag(reply, present(await save(gateway, caller, body)))),
  );

  app.get(
    '/v1/evaluators',
    {
      config: { access: access.readers },
      schema: {
        summary: 'List evaluators, the built-in ones first',
        tags,
        querystring: listQuery,
        response: { 200: listOf(evaluatorBody) },
      },
    },
    async ({ caller, query }) => {
      const all = [...presentAll((await configOf(caller.workspaceId)).evaluators).values()];
      const rows = all.map((evaluator) => ({
        id: evaluator.id,
        created_at: evaluator.type === 'built_in' ? '' : String(evaluator.created_at),
        evaluator,
      }));
      const { items, next_cursor } = pageOf(rows, query);
      return { items: items.map(({ evaluator }) => evaluator), next_cursor };
    },
  );

  app.get(
    '/v1/evaluators/:name',
    {
      config: { access: access.readers },
      schema: { summary: 'Get an evaluator', tags, params, response: { 200: evaluatorBody } },
    },
    async ({ caller, params: { name } }, reply) =>
      withEtag(reply, (await find(caller.workspaceId, name)).shown),
  );

  app.patch(
    '/v1/evaluators/:name',
    {
      config: { access: access.owners },
      schema: {
        summary: 'Edit an evaluator',
        tags,
        params,
        headers: ifMatchHeader,
        body: evaluatorPatch,
        response: { 200: evaluatorBody },
      },
    },
    async ({ caller, params: { name }, headers, body }, reply) => {
      const { shown, stored } = await find(caller.workspaceId, name);
      if ((versionToMatch(headers) ?? shown.version) !== shown.version) {
        const message = `Someone else changed this evaluator first: it is at version ${shown.version}.`;
        throw new HttpError(409, 'version_conflict', message, { current: shown });
      }
      const draft = patched(name, stored?.spec ?? { type: 'built_in' }, body);
      const saved = await save(gateway, caller, draft, { before: stored, dropsKey: body.api_key === null });
      return withEtag(reply, present(saved));
    },
  );

  app.delete(
    '/v1/evaluators/:name',
    {
      config: { access: access.owners },
      schema: {
        summary: 'Remove an evaluator',
        description: 'One that took a built-in evaluator’s name gives it back.',
        tags,
        params,
        headers: ifMatchHeader,
        response: { 200: evaluatorBody },
      },
    },
    async ({ caller, params: { name }, headers }) => {
      const removal = { type: 'RemoveEvaluator', name, if_version: versionToMatch(headers) } as const;
      return present(await change<EvaluatorConfig>(gateway, caller, removal));
    },
  );

  app.post(
    '/v1/evaluators/:name/test',
    {
      config: { access: access.owners },
      schema: {
        summary: 'Try an evaluator on a text',
        description:
          'A remote evaluator is called whatever its sampling, cache and circuit breaker would say.',
        tags,
        params,
        body: textToScore,
        response: { 200: scoreResult },
      },
    },
    async ({ caller: { workspaceId }, params: { name }, body }) => {
      const { stored, local } = await find(workspaceId, name);
      if (local) return scoreWith(local, body);
      const judge = gateway.judges.of(workspaceId, stored);
      if (!judge)
        throw new HttpError(409, 'not_computed', 'Senders supply this score, so there is nothing to run.');
      return judge.test(body);
    },
  );
};
