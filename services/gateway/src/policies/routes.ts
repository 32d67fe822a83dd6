import { type AppliedPolicy, appliedPolicy, type Policy, policyDraft } from '@andon/schemas/policy';
import { policyFileJsonSchema } from '@andon/schemas/policy-file';
import type { FastifyReply } from 'fastify';
import { z } from 'zod';
import type { Routes } from '../gateway.js';
import { access } from '../http/access.js';
import { change } from '../http/control.js';
import { notFound } from '../http/errors.js';
import { briefly } from '../http/freshness.js';
import { idParams, listOf, listQuery, pageOf } from '../http/lists.js';
import { ifMatchHeader, versionToMatch } from '../http/versions.js';

export const policyBody = z
  .object({
    ...policyDraft.shape,
    id: z.string(),
    version: z.int(),
    created_at: z.string(),
    updated_at: z.string(),
    archived_at: z.string().nullable(),
  })
  .meta({ id: 'Policy' });

const patchBody = z
  .record(z.string(), z.unknown())
  .describe('The fields to change. Null restores a default.');

const applyBody = z.strictObject({
  policies: z.array(policyDraft),
  prune: z.boolean().default(false).describe('Archive the live policies that are not in the list.'),
});

const tags = ['Policies'];

function withEtag(reply: FastifyReply, policy: Policy): Policy {
  reply.header('etag', `"${policy.version}"`);
  return policy;
}

export const policyRoutes: Routes = (app, gateway) => {
  async function policiesOf(workspaceId: string) {
    await briefly(gateway.workspaces.catchUp());
    return gateway.workspaces.get(workspaceId).documents.all('policy');
  }

  app.post(
    '/v1/policies',
    {
      config: { access: access.owners },
      schema: { summary: 'Create a policy', tags, body: policyDraft, response: { 201: policyBody } },
    },
    async ({ caller, body }, reply) => {
      const policy = await change<Policy>(gateway, caller, { type: 'CreatePolicy', policy: body });
      return reply.status(201).send(withEtag(reply, policy));
    },
  );

  app.post(
    '/v1/policies/apply',
    {
      config: { access: access.owners },
      schema: {
        summary: 'Create and edit policies by name, all or none',
        tags,
        body: applyBody,
        response: { 200: z.object({ changes: z.array(appliedPolicy) }) },
      },
    },
    async ({ caller, body }) => ({
      changes: await change<AppliedPolicy[]>(gateway, caller, { type: 'ApplyPolicies', ...body }),
    }),
  );

  const fileSchema = policyFileJsonSchema();
  app.get(
    '/policies.schema.json',
    { config: { access: access.public }, schema: { hide: true } },
    () => fileSchema,
  );

  app.get(
    '/v1/policies',
    {
      config: { access: access.readers },
      schema: {
        summary: 'List policies, oldest first',
        tags,
        querystring: listQuery.extend({ archived: z.stringbool().default(false) }),
        response: { 200: listOf(policyBody) },
      },
    },
    async ({ caller, query }) => {
      const policies = [...(await policiesOf(caller.workspaceId)).values()];
      return pageOf(
        policies.filter((policy) => (policy.archived_at !== null) === query.archived),
        query,
      );
    },
  );

  app.get(
    '/v1/policies/:id',
    {
      config: { access: access.readers },
      schema: { summary: 'Get a policy', tags, params: idParams, response: { 200: policyBody } },
    },
    async ({ caller, params }, reply) => {
      const policy = (await policiesOf(caller.workspaceId)).get(params.id);
      if (!policy) throw notFound('policy');
      return withEtag(reply, policy);
    },
  );

  app.patch(
    '/v1/policies/:id',
    {
      config: { access: access.owners },
      schema: {
        summary: 'Edit a policy',
        tags,
        params: idParams,
        headers: ifMatchHeader,
        body: patchBody,
        response: { 200: policyBody },
      },
    },
    async ({ caller, params, headers, body }, reply) => {
      const edit = { id: params.id, patch: body, if_version: versionToMatch(headers) };
      return withEtag(reply, await change<Policy>(gateway, caller, { type: 'EditPolicy', ...edit }));
    },
  );

  app.delete(
    '/v1/policies/:id',
    {
      config: { access: access.owners },
      schema: {
        summary: 'Archive a policy',
        tags,
        params: idParams,
        headers: ifMatchHeader,
        response: { 200: policyBody },
      },
    },
    ({ caller, params, headers }) =>
      change<Policy>(gateway, caller, {
        type: 'ArchivePolicy',
        id: params.id,
        if_version: versionToMatch(headers),
      }),
  );
};
