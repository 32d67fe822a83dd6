import type { WorkspaceConfig } from '@andon/control-client';
import { actorBody } from '@andon/schemas/actor';
import { killSwitchScope, scopeOf } from '@andon/schemas/killswitch';
import { z } from 'zod';
import type { Routes } from '../gateway.js';
import { access, type Caller } from '../http/access.js';
import { change } from '../http/control.js';
import { briefly } from '../http/freshness.js';
import { measureKillSwitches } from './metrics.js';

const reason = z.string().trim().min(1).max(2000);

const killSwitchBody = z
  .object({
    active: z.boolean().describe('Whether any switch is engaged.'),
    switches: z.array(
      z.object({
        scope: killSwitchScope,
        reason: z.string().nullable(),
        engaged_by: actorBody,
        engaged_at: z.string(),
      }),
    ),
  })
  .meta({ id: 'KillSwitch' });

/** A key that is bound to a project sees only the switches that reach it. */
function presentKillSwitch(
  { engaged }: WorkspaceConfig,
  { project }: Caller,
): z.output<typeof killSwitchBody> {
  const switches = engaged
    .map((one) => ({ scope: scopeOf(one), reason: one.reason, engaged_by: one.actor, engaged_at: one.time }))
    .filter(({ scope }) => project === null || (scope.project ?? project) === project);
  return { active: switches.length > 0, switches };
}

const described = { tags: ['Kill-switch'], response: { 200: killSwitchBody } };

export const killSwitchRoutes: Routes = (app, gateway) => {
  measureKillSwitches(gateway);
  const status = (caller: Caller) => presentKillSwitch(gateway.workspaces.get(caller.workspaceId), caller);

  app.get(
    '/v1/control/killswitch',
    { config: { access: access.everyone }, schema: { ...described, summary: 'The engaged switches' } },
    async ({ caller }) => {
      await briefly(gateway.workspaces.catchUp());
      return status(caller);
    },
  );

  app.post(
    '/v1/control/killswitch/enable',
    {
      config: { access: access.owners, neverWaits: true },
      schema: {
        ...described,
        summary: 'Turn enforcement in a scope into dry-run',
        body: z.strictObject({ reason, scope: killSwitchScope.nullish() }),
      },
    },
    async ({ caller, body }) => {
      await change(gateway, caller, {
        type: 'EngageKillSwitch',
        scope: body.scope ?? {},
        reason: body.reason,
      });
      return status(caller);
    },
  );

  app.post(
    '/v1/control/killswitch/disable',
    {
      config: { access: access.owners, neverWaits: true },
      schema: {
        ...described,
        summary: 'Release one scope’s switch, or with no scope every switch',
        body: z.strictObject({ reason: reason.optional(), scope: killSwitchScope.nullish() }),
      },
    },
    async ({ caller, body }) => {
      await change(gateway, caller, {
        type: 'ReleaseKillSwitch',
        scope: body.scope ?? undefined,
        reason: body.reason,
      });
      return status(caller);
    },
  );
};
