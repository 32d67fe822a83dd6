import type { RemoteSpec } from '@andon/schemas/evaluators';

const providers = {
  openai: { url: 'https://api.openai.com', route: '/chat/completions' },
  anthropic: { url: 'https://api.anthropic.com', route: '/messages' },
};

/** Where the evaluator's requests go. A judge's URL may be a host, a client's base URL or the whole route. */
export function endpointOf(spec: RemoteSpec): URL {
  if (spec.type === 'http') return new URL(spec.url);
  const provider = providers[spec.provider];
  const url = new URL(spec.url ?? provider.url);
  const base = url.pathname.replace(/\/$/, '');
  if (base.endsWith(provider.route)) return url;
  // OpenAI's base URLs include the version, and Anthropic's do not.
  const hasVersion = spec.provider === 'openai' ? base !== '' : base.endsWith('/v1');
  url.pathname = `${base}${hasVersion ? '' : '/v1'}${provider.route}`;
  return url;
}
