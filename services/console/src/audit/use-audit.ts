import type { AuditEntry } from '@andon/schemas/audit';
import { useQuery } from '@tanstack/react-query';
import { usePagedList, useWholeList } from '../api/lists.js';
import { type Query, request } from '../api/request.js';

export const useAuditEntries = (filters: Query) => usePagedList<AuditEntry>('audit', '/v1/audit', filters);

export interface ChainVerdict {
  valid: boolean;
  entries: number;
  head_hash: string;
  first_break: { seq: number; message: string } | null;
  /** The latest signed head. */
  checkpoint: { seq: number; time: string } | null;
}

/** Verifying reads the whole log, so it runs when the page opens and when asked, and at no other time. */
export const useChainVerdict = () =>
  useQuery({
    queryKey: ['audit-verdict'],
    queryFn: () => request<ChainVerdict>('GET', '/v1/audit/verify'),
    refetchOnWindowFocus: false,
    refetchOnReconnect: false,
    gcTime: 0,
  });

export const useSigningKeys = () =>
  useWholeList<{ public_key: string; current: boolean }>('audit', '/v1/audit/keys');
