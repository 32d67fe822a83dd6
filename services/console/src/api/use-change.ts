import { useMutation } from '@tanstack/react-query';
import { changed } from './client.js';

/** A write, after which the resources that it touches are read again. A refusal too may mean they are stale. */
export function useChange<Reply, Input = void>(resources: string[], write: (input: Input) => Promise<Reply>) {
  return useMutation({ mutationFn: write, onSettled: () => void changed(...resources) });
}
