import type { Env, HostedService, StartService } from '@andon/service';

const services = {
  gateway: () => import('@andon/gateway'),
  evaluator: () => import('@andon/evaluator'),
  policy: () => import('@andon/policy'),
  hitl: () => import('@andon/hitl'),
  control: () => import('@andon/control'),
  notifier: () => import('@andon/notifier'),
  projector: () => import('@andon/projector'),
} satisfies Record<string, () => Promise<{ start: StartService }>>;

export type ServiceName = keyof typeof services;
export const serviceNames = Object.keys(services) as ServiceName[];

export async function launch(name: ServiceName, env: Env): Promise<HostedService> {
  const [{ hostService }, { connectStream, streamSettings }, { start }] = await Promise.all([
    import('@andon/service'),
    import('@andon/stream'),
    services[name](),
  ]);
  const settings = streamSettings(env);
  return hostService({ name, env, start, connect: (context) => connectStream({ settings, ...context }) });
}
