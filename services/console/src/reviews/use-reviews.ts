import type { Operation, ReviewEdit } from '@andon/schemas/reviews';
import { useQuery } from '@tanstack/react-query';
import { live } from '../api/client.js';
import { usePagedList } from '../api/lists.js';
import { type Query, request } from '../api/request.js';
import { useChange } from '../api/use-change.js';
import type { Action, Actor, Note } from '../traces/trace.js';

export interface Review extends Action {
  queue: string;
  escalation_reason: string;
  retry_count: number;
  input: string | null;
  output: string | null;
  operation: Operation | null;
  detail: string | null;
  text: string;
  created_at: string | null;
  expires_at: string | null;
  decided_at: string | null;
  reviewer: Actor | null;
  reason: string | null;
  edit: ReviewEdit | null;
  notes: Note[];
  /** In the queue, the trace's other pending reviews. */
  related?: Action[];
}

export interface QueueSummary {
  pending: number;
  oldest_age_ms: number | null;
  queues: { name: string; pending: number }[];
}

const actionPath = (id: string) => `/v1/control/actions/${encodeURIComponent(id)}`;

export const isPending = (review: Action): boolean => review.status === 'pending_approval';

export const useQueue = (filters: Query) =>
  usePagedList<Review>('reviews', '/v1/control/actions/pending', filters, live);

export const useQueueSummary = () =>
  useQuery({
    queryKey: ['reviews', 'summary'],
    queryFn: () => request<QueueSummary>('GET', '/v1/overview/queue'),
    refetchInterval: 5000,
  });

/** `listed` is shown until the review itself has loaded. */
export const useReview = (id: string, listed?: Review) =>
  useQuery({
    queryKey: ['reviews', 'one', id],
    queryFn: () => request<Review>('GET', actionPath(id)),
    placeholderData: listed,
    refetchInterval: ({ state }) => (!state.data || isPending(state.data)) && live.refetchInterval,
  });

export interface Verdict extends ReviewEdit {
  verdict: 'approve' | 'reject';
  reason?: string;
  note?: string;
}

const touched = ['reviews', 'traces'];

export const useVerdict = (id: string) =>
  useChange(touched, ({ verdict, ...body }: Verdict) =>
    request<Review>('POST', `${actionPath(id)}/${verdict}`, { body }),
  );

export const useAddNote = (id: string) =>
  useChange(touched, (note: string) =>
    request<Review>('POST', `${actionPath(id)}/notes`, { body: { note } }),
  );
