import { setMaxListeners } from 'node:events';
import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import type { Stream } from '@andon/stream';
import type { Logger } from 'pino';
import { Registry } from 'prom-client';
import { listen } from './listener.js';
import { createLog } from './log.js';
import { answerProbe, measureReadiness, type ProbePath, probePaths } from './probes.js';
import type { Env } from './settings.js';

export interface ServiceContext {
  env: Env;
  log: Logger;
  metrics: Registry;
  /** Closed by the host, which stops every processor, sink and follower started from it. */
  stream: Stream;
  /** Aborted when the service starts to drain. */
  stopping: AbortSignal;
}

export interface Service {
  /** Why it is not ready, beyond what the stream reports. */
  problems?(): string[];
  /** Answers every request that is not a probe. */
  handleRequest?: RequestListener;
  /** Finishes work that still needs the stream. Called before it closes. */
  drain?(): Promise<void>;
  /** Releases what the service opened itself. Called after the stream has closed. */
  stop?(): Promise<void>;
}

export type StartService = (context: ServiceContext) => Promise<Service>;

export interface HostedService {
  url: string;
  metrics: Registry;
  /** Settles when `start` does. Probes are answered before that. */
  started: Promise<void>;
  problems(): string[];
  stop(): Promise<void>;
}

interface HostOptions {
  name: string;
  env: Env;
  start: StartService;
  connect(context: { log: Logger; metrics: Registry; service: string }): Promise<Stream>;
}

const isProbe = (path: string | undefined): path is ProbePath => probePaths.includes(path as ProbePath);

function send(response: ServerResponse, status: number, contentType: string, body: string): void {
  response.writeHead(status, { 'content-type': contentType, ...(status === 503 && { 'retry-after': '1' }) });
  response.end(body);
}

/** Runs one service behind its port, which answers /healthz, /readyz and /metrics from the first moment. */
export async function hostService({ name, env, start, connect }: HostOptions): Promise<HostedService> {
  const log = createLog(name, env);
  const metrics = new Registry();
  const stopping = new AbortController();
  // Every waiting request listens to it.
  setMaxListeners(0, stopping.signal);
  const stream = await connect({ log, metrics, service: name });
  let service: Service | undefined;

  const problems = (): string[] => [
    ...(stopping.signal.aborted ? ['stopping'] : []),
    ...(service ? (service.problems?.() ?? []) : ['starting']),
    ...stream.problems(),
  ];
  measureReadiness(name, metrics, problems);

  function route(request: IncomingMessage, response: ServerResponse): void {
    const path = request.url?.split('?', 1)[0];
    if (isProbe(path)) {
      answerProbe(path, metrics, problems).then(
        ({ status, contentType, body }) => send(response, status, contentType, body),
        (err) => {
          log.error({ err }, 'A probe failed');
          response.destroy();
        },
      );
    } else if (service?.handleRequest) {
      service.handleRequest(request, response);
    } else {
      const [status, error] = service ? [404, 'not_found'] : [503, 'not_ready'];
      const message = service
        ? `The ${name} service serves only ${probePaths.join(', ')}.`
        : 'Andon is starting.';
      send(response, status, 'application/json', JSON.stringify({ error, message }));
    }
  }

  const listener = await listen(env, route).catch(async (error) => {
    await stream.close();
    throw error;
  });
  const started = start({ env, log, metrics, stream, stopping: stopping.signal }).then(
    (running) => {
      service = running;
      log.info({ url: listener.url }, 'Started');
    },
    (error) => {
      // Closing the stream ends a start that is still waiting for Kafka.
      if (!stopping.signal.aborted) throw error;
    },
  );

  async function drain(): Promise<void> {
    stopping.abort();
    await Promise.all([listener.close(), service?.drain?.()]);
    await stream.close();
    await started.catch(() => {});
    await service?.stop?.();
    log.info('Stopped');
  }

  let drained: Promise<void> | undefined;
  return { url: listener.url, metrics, started, problems, stop: () => (drained ??= drain()) };
}
