import { keepPreviousData, useInfiniteQuery, useQuery } from '@tanstack/react-query';
import { type Query, request } from './request.js';

interface Page<Item> {
  items: Item[];
  next_cursor: string | null;
}

interface Options {
  enabled?: boolean;
  refetchInterval?: number;
}

/** A long list, a page at a time. */
export function usePagedList<Item>(resource: string, path: string, query: Query = {}, options: Options = {}) {
  return useInfiniteQuery({
    queryKey: [resource, path, query],
    queryFn: ({ pageParam, signal }) =>
      request<Page<Item>>('GET', path, { query: { limit: 50, ...query, cursor: pageParam }, signal }),
    initialPageParam: '',
    getNextPageParam: (page) => page.next_cursor,
    select: ({ pages }) => pages.flatMap((page) => page.items),
    placeholderData: keepPreviousData,
    ...options,
  });
}

/** A short list, whole. */
export function useWholeList<Item>(resource: string, path: string, query: Query = {}, options: Options = {}) {
  return useQuery({
    queryKey: [resource, path, query],
    async queryFn({ signal }) {
      const items: Item[] = [];
      let cursor: string | null = '';
      while (cursor !== null) {
        const page: Page<Item> = await request('GET', path, {
          query: { ...query, limit: 1000, cursor },
          signal,
        });
        items.push(...page.items);
        cursor = page.next_cursor;
      }
      return items;
    },
    ...options,
  });
}
