import { MutationCache, QueryCache, QueryClient } from '@tanstack/react-query';
import { ApiError, hasStatus } from './request.js';

export const sessionKey = ['session'];

/**
 * Live pages poll. A browser allows six HTTP/1.1 connections to a host, so one event stream per tab would
 * freeze the console at the sixth tab.
 */
export const live = { refetchInterval: 2000 } as const;

const otherTabs = new BroadcastChannel('andon');

/** A session may have ended, or had its role changed, since the page last read it. */
function recheckSession(error: unknown): void {
  if (hasStatus(error, 401) || hasStatus(error, 403)) {
    void queryClient.invalidateQueries({ queryKey: sessionKey }, { cancelRefetch: false });
  }
}

const mayPass = (error: unknown) => error instanceof ApiError && (error.status === 0 || error.status >= 500);

export const queryClient: QueryClient = new QueryClient({
  queryCache: new QueryCache({ onError: recheckSession }),
  mutationCache: new MutationCache({ onError: recheckSession }),
  defaultOptions: {
    // `always`: Andon may be on this machine, which a browser that is offline can still reach.
    queries: { networkMode: 'always', retry: (failures, error) => failures < 1 && mayPass(error) },
    mutations: { networkMode: 'always' },
  },
});

const reread = (resources: string[]) =>
  Promise.all(resources.map((resource) => queryClient.invalidateQueries({ queryKey: [resource] })));

otherTabs.onmessage = ({ data }: MessageEvent<string[]>) => void reread(data);

/** Reads the resources again, here and in this browser's other tabs. */
export async function changed(...resources: string[]): Promise<void> {
  otherTabs.postMessage(resources);
  await reread(resources);
}
