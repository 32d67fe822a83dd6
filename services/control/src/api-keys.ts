import type { ApiKeyCommand } from '@andon/schemas/control';
import { type ApiKey, withoutHash } from '@andon/schemas/identity';
import { conflict, missing } from '@andon/schemas/issues';
import type { Change, Decision, Situation } from './change.js';

type Command<Type> = Extract<ApiKeyCommand, { type: Type }>;

const maxLiveKeys = 1000;

const recorded = (before: ApiKey | null, after: ApiKey): Change => ({
  result: after,
  writes: [{ kind: 'api_key', id: after.id, body: after }],
  audit: [
    {
      event: before ? 'api_key.revoked' : 'api_key.created',
      resource: { type: 'api_key', id: after.id, name: after.name },
      data: { before: before && withoutHash(before), after: withoutHash(after) },
    },
  ],
});

export const newApiKey = (
  { now, newId }: Situation,
  { name, project, token }: Omit<Command<'CreateApiKey'>, 'type'>,
): Change => recorded(null, { id: newId('key'), name, project, ...token, created_at: now, revoked_at: null });

export function createApiKey(situation: Situation, command: Command<'CreateApiKey'>): Decision {
  const live = situation.state.all('api_key').filter((key) => !key.revoked_at);
  if (live.length < maxLiveKeys) return newApiKey(situation, command);
  return {
    refusal: conflict('too_many_api_keys', `A workspace holds at most ${maxLiveKeys} live API keys.`),
  };
}

export function revokeApiKey({ state, now }: Situation, { id }: Command<'RevokeApiKey'>): Decision {
  const key = state.get('api_key', id);
  if (!key) return { refusal: missing('API key') };
  return key.revoked_at ? { result: key } : recorded(key, { ...key, revoked_at: now });
}
