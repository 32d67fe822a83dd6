import type { Score } from '@andon/schemas/traces';
import type { AndonOptions } from '../api.js';
import type { Backend } from '../backend.js';
import { AndonError } from '../errors.js';
import { toJson } from '../json.js';
import type { Review } from '../reviews/desk.js';
import { ConfigFeed } from './config-feed.js';
import { GatewayHttp } from './http.js';

const idleMs = 10_000;
/** The gateway ends each evaluator's run by that evaluator's own timeout. This is for a gateway that hangs. */
const scoreIdleMs = 125_000;
/** While policies cannot be fetched either, no reply waits long for a score. */
const offlineScoreIdleMs = 2000;
const reviewTries = 3;

function connect({
  url = process.env.ANDON_URL,
  apiKey = process.env.ANDON_API_KEY,
}: AndonOptions): GatewayHttp {
  const invalid = (message: string) => new AndonError('invalid_options', message);
  if (!url) throw invalid('Andon needs its gateway’s address: set ANDON_URL or pass `url`.');
  if (!apiKey?.trim()) throw invalid('Andon needs an API key: set ANDON_API_KEY or pass `apiKey`.');
  if (!URL.canParse(url) || !/^https?:$/.test(new URL(url).protocol)) {
    throw invalid(`The gateway’s address must start with http:// or https://, but is "${url}".`);
  }
  return new GatewayHttp(new URL(url).href.replace(/\/+$/, ''), apiKey.trim());
}

export function gatewayBackend(options: AndonOptions): Backend {
  const http = connect(options);
  let feed: ConfigFeed | undefined;
  const pathOf = (reviewId: string) => `/v1/control/actions/${encodeURIComponent(reviewId)}`;
  const post = (path: string, body: object, signal?: AbortSignal) =>
    http.json<Review>({ path, body: toJson(body), idleMs, signal }, reviewTries);

  return {
    watchConfig(listener) {
      feed = new ConfigFeed(http, listener);
      return feed;
    },

    async score(request, patience) {
      const waitMs = feed?.connection() === 'offline' ? offlineScoreIdleMs : scoreIdleMs;
      const call = { path: '/v1/score', body: toJson(request), idleMs: waitMs, ...patience };
      return (await http.json<{ scores: Score[] }>(call)).scores;
    },

    async sendTraces(traces) {
      const call = {
        path: '/v1/ingest/batch',
        body: `{"traces":[${traces.join()}]}`,
        idleMs,
        background: true,
      };
      const { rejected } = await http.json<{ rejected: { message: string }[] }>(call);
      return rejected.map(({ message }) => message);
    },

    reviews: {
      open: (opening, signal) => post('/v1/control/actions', opening, signal),
      get(id, { waitMs = 0, content, signal } = {}) {
        const path = `${pathOf(id)}?wait_ms=${waitMs}${content ? '&content=true' : ''}`;
        return http.json({ path, idleMs: waitMs + idleMs, signal }, waitMs > 0 ? 1 : reviewTries);
      },
      claim: (id, claim, signal) => post(`${pathOf(id)}/claim`, claim, signal),
      recordResult: (id, result) => post(`${pathOf(id)}/result`, result),
    },
  };
}
