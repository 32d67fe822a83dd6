import { useQuery } from '@tanstack/react-query';
import { usePagedList } from '../api/lists.js';
import { type Query, request } from '../api/request.js';
import { type ListedTrace, type Trace, tracePath } from './trace.js';

export const useTraces = (filters: Query) => usePagedList<ListedTrace>('traces', '/v1/traces', filters);

const traceQuery = (id: string) => ({
  queryKey: ['traces', id],
  queryFn: () => request<Trace>('GET', `/v1${tracePath(id)}`),
});

/** Scores, decisions and verdicts can follow the spans. */
export const useTrace = (id: string) => useQuery({ ...traceQuery(id), refetchInterval: 5000 });

export const useTraceIfStored = (id: string): Trace | undefined => useQuery(traceQuery(id)).data;
