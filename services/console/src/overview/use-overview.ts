import type { ActionType } from '@andon/schemas/vocabulary';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { serverNow } from '../api/clock.js';
import { request } from '../api/request.js';
import { dayMs, hourMs, minuteMs } from '../format/time.js';
import type { QueueSummary } from '../reviews/use-reviews.js';

export interface Period {
  from: string;
  to: string;
}

export interface Figures {
  traces: number;
  spans: number;
  errors: number;
  firings: number;
  by_action: Record<ActionType, number>;
  by_effect: Record<'applied' | 'requested' | 'shadow' | 'dry_run', number>;
  retry_cap_hits: number;
  cascade_cap_hits: number;
}

export interface PolicyFirings {
  policy_id: string;
  name: string | null;
  firings: number;
  dry_runs: number;
  retry_cap_hits: number;
  series: number[];
  dry_run_series: number[];
}

export interface ScoreDistribution {
  name: string;
  count: number;
  bins: { min: number | null; below: number | null; count: number }[];
}

export interface Firings extends Period {
  policies: PolicyFirings[];
}

export interface Overview extends Firings {
  has_traces: boolean;
  projects: string[];
  environments: string[];
  totals: Figures;
  buckets: (Period & Figures)[];
  scores: ScoreDistribution[];
  queue: QueueSummary;
  pipeline: { stage: string; lag: number | null }[];
}

export const ranges = {
  '15m': 15 * minuteMs,
  '1h': hourMs,
  '24h': dayMs,
  '7d': 7 * dayMs,
  '30d': 30 * dayMs,
};
export type Range = keyof typeof ranges;

export const isRange = (text: string): text is Range => Object.hasOwn(ranges, text);
export const startOf = (range: Range): string => new Date(serverNow() - ranges[range]).toISOString();

export interface Slice {
  project?: string;
  environment?: string;
}

export const useOverview = (range: Range, slice: Slice) =>
  useQuery({
    queryKey: ['overview', range, slice],
    queryFn: ({ signal }) =>
      request<Overview>('GET', '/v1/overview', { query: { from: startOf(range), ...slice }, signal }),
    placeholderData: keepPreviousData,
    refetchInterval: 5000,
  });

export const useRecentFirings = () =>
  useQuery({
    queryKey: ['overview', 'firings'],
    queryFn: () => request<Firings>('GET', '/v1/overview/firings', { query: { from: startOf('24h') } }),
    refetchInterval: 10_000,
  });

/** The projects and environments that have sent traces, to offer in fields. None until they have loaded. */
export function usePlaces(): Pick<Overview, 'projects' | 'environments'> {
  const { data } = useQuery({
    queryKey: ['overview', 'places'],
    queryFn: () => request<Overview>('GET', '/v1/overview', { query: { from: startOf('1h') } }),
    staleTime: 30_000,
  });
  return data ?? { projects: [], environments: [] };
}
