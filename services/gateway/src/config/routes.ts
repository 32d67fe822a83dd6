import { sha256 } from '@andon/audit-chain';
import type { WorkspaceConfig } from '@andon/control-client';
import { sharedEvaluator } from '@andon/schemas/evaluators';
import { killSwitchScope } from '@andon/schemas/killswitch';
import type { SdkConfig } from '@andon/schemas/sdk-config';
import { z } from 'zod';
import type { Routes } from '../gateway.js';
import { access, type Caller } from '../http/access.js';
import { openEventStream } from '../http/event-stream.js';
import { briefly } from '../http/freshness.js';

const configBody = z.object({
  workspace_id: z.string(),
  project: z.string().nullable(),
  is_current: z.boolean().describe('False if the gateway could not make sure that it has every change.'),
  config_seq: z.int(),
  killswitch_seq: z.int(),
  policies: z.array(z.custom<SdkConfig['policies'][number]>().meta({ type: 'object' })),
  kill_switches: z.array(killSwitchScope),
  evaluators: z.array(
    z.object({ name: z.string(), version: z.int(), spec: z.looseObject({ type: z.string() }) }),
  ),
});

/** A key that is bound to a project learns nothing of other projects. */
function configFor({ workspaceId, project }: Caller, config: WorkspaceConfig, isCurrent: boolean): SdkConfig {
  const concerns = (scope: { project?: string }) =>
    project === null || scope.project === undefined || scope.project === project;
  return {
    workspace_id: workspaceId,
    project,
    is_current: isCurrent,
    config_seq: config.documents.seq,
    killswitch_seq: config.killSwitchSeq,
    policies: config.policies.filter(({ scope }) => concerns(scope)),
    kill_switches: config.killSwitches.filter(concerns),
    evaluators: [...config.evaluators.values()].map(sharedEvaluator),
  };
}

const described = { config: { access: access.senders } };
const tags = ['Inline decisions'];

export const configRoutes: Routes = (app, gateway) => {
  const { workspaces } = gateway;

  app.get(
    '/v1/config',
    {
      ...described,
      schema: {
        summary: 'Policies and kill-switches for an SDK. Poll it with If-None-Match.',
        tags,
        response: { 200: configBody, 304: z.undefined().describe('Nothing has changed.') },
      },
    },
    async ({ caller, headers }, reply) => {
      let isCurrent = false;
      await briefly(
        workspaces.catchUp().then(() => {
          isCurrent = true;
        }),
      );
      const config = configFor(caller, workspaces.get(caller.workspaceId), isCurrent);
      const etag = `"${sha256(JSON.stringify(config)).slice(0, 32)}"`;
      reply.header('etag', etag).header('cache-control', 'private, no-cache');
      // A proxy that compresses the reply hands its tag on as a weak one.
      return headers['if-none-match']?.includes(etag) ? reply.status(304).send(undefined) : config;
    },
  );

  app.get(
    '/v1/config/stream',
    {
      ...described,
      schema: {
        summary: 'The same as server-sent `config` events: one at once, and one on each change',
        tags,
      },
    },
    async (request, reply) => {
      const { caller } = request;
      const events = openEventStream(request, reply, gateway);
      let isCurrent = false;
      let sent = '';
      function push(): void {
        const config = workspaces.get(caller.workspaceId);
        const version = `${config.documents.seq}-${config.killSwitchSeq}-${isCurrent}`;
        if (version === sent) return;
        sent = version;
        void events.send('config', configFor(caller, config, isCurrent));
      }
      await briefly(
        workspaces.catchUp().then(() => {
          isCurrent = true;
          push();
        }),
      );
      push();
      events.onEnd(workspaces.changes.subscribe(push));
    },
  );
};
