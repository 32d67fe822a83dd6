import type { Credential } from '@andon/schemas/identity';
import { useWholeList } from '../../api/lists.js';
import { request } from '../../api/request.js';
import { useChange } from '../../api/use-change.js';

export type Token = Pick<Credential, 'id' | 'member_id' | 'name' | 'prefix' | 'created_at'>;

const pathOf = (memberId: string) => `/v1/members/${memberId}/tokens`;

export const useTokens = (memberId: string) => useWholeList<Token>('tokens', pathOf(memberId));

export const useCreateToken = (memberId: string) =>
  useChange(['tokens'], (body: { name: string }) =>
    request<{ token: string }>('POST', pathOf(memberId), { body }),
  );

export const useRevokeToken = () =>
  useChange(['tokens'], ({ id, member_id }: Token) => request('DELETE', `${pathOf(member_id)}/${id}`));
