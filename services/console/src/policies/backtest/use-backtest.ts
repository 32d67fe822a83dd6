import type { PolicyDraft } from '@andon/schemas/policy';
import { keepPreviousData, skipToken, useQuery } from '@tanstack/react-query';
import { request } from '../../api/request.js';

export interface Sample {
  trace_id: string;
  preview: string | null;
}

export interface Counts {
  matched: number;
  would_fire: number;
  approved: number;
  rejected: number;
}

export interface Histogram {
  field: string;
  comparator: string;
  threshold: number;
  bins: number[];
  thresholds: (Counts & { threshold: number })[];
}

export interface Backtest {
  evaluated: number;
  matched: number;
  would_fire: number;
  superseded: number;
  unscored: number;
  samples: Sample[];
  flips: { from: string; to: string; traces: number; samples: Sample[] }[];
  rulings: { approved: number; rejected: number };
  reviews: { count: number; per_hour: number };
  histogram: Histogram | null;
}

export interface Question {
  draft: PolicyDraft;
  /** Of the policy that the draft would replace. */
  id?: string;
  from: string;
}

/** A newer question cancels the run of the one before, whose last answer stays in view meanwhile. */
export const useBacktest = (question?: Question) =>
  useQuery({
    queryKey: ['backtest', question],
    queryFn: question
      ? async ({ signal }) => {
          const { draft, id, from } = question;
          // A dry run changes no verdict, and what its author wants to know is what enforcing it would.
          const policy = { ...draft, id, name: draft.name.trim() || undefined, mode: 'enforce' };
          return {
            draft,
            ...(await request<Backtest>('POST', '/v1/policies/backtest', { body: { policy, from }, signal })),
          };
        }
      : skipToken,
    placeholderData: keepPreviousData,
    staleTime: 'static',
    gcTime: 0,
  });
