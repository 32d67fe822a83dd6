import { Gauge, type Registry } from 'prom-client';

export const probePaths = ['/healthz', '/readyz', '/metrics'] as const;
export type ProbePath = (typeof probePaths)[number];

interface ProbeAnswer {
  status: number;
  contentType: string;
  body: string;
}

const json = (status: number, body: unknown): ProbeAnswer => ({
  status,
  contentType: 'application/json',
  body: JSON.stringify(body),
});

/** The label is not `service`, which Prometheus setups on Kubernetes give every series themselves. */
export function measureReadiness(component: string, metrics: Registry, problems: () => string[]): void {
  new Gauge({
    name: 'andon_ready',
    help: '1 while /readyz answers 200, else 0.',
    labelNames: ['component'],
    registers: [metrics],
    collect() {
      this.set({ component }, problems().length === 0 ? 1 : 0);
    },
  });
}

export async function answerProbe(
  path: ProbePath,
  metrics: Registry,
  problems: () => string[],
): Promise<ProbeAnswer> {
  if (path === '/healthz') return json(200, { status: 'ok' });
  if (path === '/metrics')
    return { status: 200, contentType: metrics.contentType, body: await metrics.metrics() };
  const found = problems();
  if (found.length === 0) return json(200, { status: 'ready' });
  return json(503, { error: 'not_ready', message: found.join('; '), details: found });
}
