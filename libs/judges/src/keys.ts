import type { EvaluatorConfig, RemoteSpec } from '@andon/schemas/evaluators';
import { seal, unseal } from '@andon/service/secrets';
import type { Env } from '@andon/service/settings';
import { endpointOf } from './endpoint.js';
import { JudgeError } from './failure.js';
import type { JudgeSettings } from './settings.js';

export type RemoteConfig = Pick<EvaluatorConfig, 'name' | 'version' | 'sealed_secret'> & { spec: RemoteSpec };

// The endpoint is part of the seal, so a stored key does not open for any other.
const ownerOf = (workspaceId: string, spec: RemoteSpec): string =>
  `evaluator:${workspaceId}:${endpointOf(spec).href}`;

export const sealKey = (env: Env, workspaceId: string, spec: RemoteSpec, key: string): string =>
  seal(env, ownerOf(workspaceId, spec), key);

function isUnder(endpoint: URL, base: URL): boolean {
  // A server may decode %2F and then follow the dots out of the path.
  if (endpoint.origin !== base.origin || /%2f|%5c|\.\./i.test(endpoint.pathname)) return false;
  return `${endpoint.pathname}/`.startsWith(base.pathname.replace(/\/?$/, '/'));
}

/** Only the operator decides which variables leave the server, and for where. */
export const isGranted = ({ keyGrants }: JudgeSettings, spec: RemoteSpec): boolean =>
  keyGrants.some(
    ({ variable, url }) => variable === spec.api_key_env && isUnder(endpointOf(spec), new URL(url)),
  );

export function keyOf(
  env: Env,
  settings: JudgeSettings,
  workspaceId: string,
  { spec, sealed_secret }: RemoteConfig,
): string | undefined {
  if (spec.api_key_env !== undefined) {
    if (!isGranted(settings, spec)) {
      throw new JudgeError(
        'misconfigured',
        'ANDON_EVALUATOR_KEYS does not allow its variable for its endpoint',
      );
    }
    const key = env[spec.api_key_env]?.trim();
    if (!key) throw new JudgeError('misconfigured', 'the variable that holds its key is not set');
    return key;
  }
  try {
    return sealed_secret === null ? undefined : unseal(env, ownerOf(workspaceId, spec), sealed_secret);
  } catch {
    throw new JudgeError(
      'misconfigured',
      'its stored key does not open with this ANDON_SECRET; set it again',
    );
  }
}
