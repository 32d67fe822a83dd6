import { Histogram, type Registry } from 'prom-client';
import type { App } from '../gateway.js';

export function measureRequests(app: App, metrics: Registry): void {
  const duration = new Histogram({
    name: 'andon_http_request_seconds',
    help: 'Time to answer a request.',
    labelNames: ['route', 'status'],
    buckets: [0.005, 0.025, 0.1, 0.25, 1, 5],
    registers: [metrics],
  });
  app.addHook('onResponse', (request, reply, done) => {
    const route = request.is404 ? 'unknown' : `${request.method} ${request.routeOptions.url}`;
    duration.observe({ route, status: reply.statusCode }, reply.elapsedTime / 1000);
    done();
  });
}
