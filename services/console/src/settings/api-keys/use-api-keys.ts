import type { ApiKey as StoredKey } from '@andon/schemas/identity';
import { useWholeList } from '../../api/lists.js';
import { request } from '../../api/request.js';
import { useChange } from '../../api/use-change.js';

export type ApiKey = Omit<StoredKey, 'hash'>;

const path = '/v1/apikeys';

export const useApiKeys = () => useWholeList<ApiKey>('api-keys', path);

export const useCreateApiKey = () =>
  useChange(['api-keys'], (body: Pick<ApiKey, 'name' | 'project'>) =>
    request<{ key: string }>('POST', path, { body }),
  );

export const useRevokeApiKey = () =>
  useChange(['api-keys'], ({ id }: ApiKey) => request('DELETE', `${path}/${id}`));
