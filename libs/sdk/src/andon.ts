import type { Andon, AndonOptions } from './api.js';
import { Core } from './core.js';
import { AndonError } from './errors.js';
import { gatewayBackend } from './gateway/gateway.js';
import { guard, guardStream } from './guard/plain.js';
import { anthropicRoutes } from './providers/anthropic.js';
import { wrapClient } from './providers/client.js';
import { openaiRoutes } from './providers/openai.js';
import { aiMiddleware } from './providers/vercel.js';

const patienceMs = 10_000;
/** Registered, so that a client made through `require` works with an agent loaded through `import`. */
const coreKey = Symbol.for('andon.core');

export function coreOf(andon: Andon): Core {
  const core = (andon as Andon & { [coreKey]?: Core })[coreKey];
  if (!core) throw new AndonError('invalid_options', 'Expected a client made by createAndon.');
  return core;
}

export function andonOn(core: Core): Andon {
  const andon: Andon = {
    guard: (request, model) => guard(core, request, model),
    guardStream: (request, model) => guardStream(core, request, model),
    wrapOpenAI: (client, options = {}) => wrapClient(client, { core, options, routes: openaiRoutes }),
    wrapAnthropic: (client, options = {}) => wrapClient(client, { core, options, routes: anthropicRoutes }),
    middleware: (options = {}) => aiMiddleware(core, options),
    scope: (options, work) => core.scope(options, work),
    collect: (reviewId, { wait = true, signal } = {}) => core.reviews.collect(reviewId, wait, signal),
    ready: ({ timeoutMs = patienceMs, signal } = {}) => core.policies.ready(timeoutMs, signal),
    status: () => core.status(),
    flush: ({ timeoutMs = patienceMs, signal } = {}) => core.flush(timeoutMs, signal),
    close: ({ timeoutMs = patienceMs } = {}) => core.close(timeoutMs),
  };
  return Object.defineProperty(andon, coreKey, { value: core });
}

/** Connects in the background. Make one for the whole process. */
export function createAndon(options: AndonOptions = {}): Andon {
  const { project = process.env.ANDON_PROJECT, environment = process.env.ANDON_ENVIRONMENT } = options;
  return andonOn(new Core(gatewayBackend(options), { ...options, project, environment }));
}
