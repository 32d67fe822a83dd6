import { useQuery } from '@tanstack/react-query';
import { usePagedList } from '../../api/lists.js';
import { request } from '../../api/request.js';
import { useChange } from '../../api/use-change.js';

export interface DeadLetter {
  id: string;
  status: string;
  time: string;
  service: string;
  reason: string;
  topic: string;
  partition: number;
  offset: number;
  key: string | null;
  size_bytes: number;
  resendable: boolean;
}

const path = '/v1/dead-letters';
const pathOf = (id: string) => `${path}/${encodeURIComponent(id)}`;

export const useDeadLetters = (status: string) =>
  usePagedList<DeadLetter>('dead-letters', path, { status }, { refetchInterval: 5000 });

export const useDeadLetterValue = (id: string) =>
  useQuery({
    queryKey: ['dead-letter-value', id],
    queryFn: () => request<{ value_text: string | null; truncated: boolean }>('GET', pathOf(id)),
  });

export const useSettleDeadLetter = (id: string) =>
  useChange(['dead-letters'], (how: 'resend' | 'discard') =>
    how === 'resend' ? request('POST', `${pathOf(id)}/resend`) : request('DELETE', pathOf(id)),
  );
