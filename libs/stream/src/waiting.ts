import { setMaxListeners } from 'node:events';
import { StreamError } from './contract.js';

/** A lifetime that ends with its parent's, or earlier. Waits within it then reject with `unavailable`. */
export interface Scope {
  signal: AbortSignal;
  end(): void;
}

export function scope(parent?: AbortSignal): Scope {
  const controller = new AbortController();
  setMaxListeners(0, controller.signal);
  const end = () => {
    parent?.removeEventListener('abort', end);
    controller.abort(new StreamError('unavailable', 'The stream was closed.'));
  };
  if (parent?.aborted) end();
  else parent?.addEventListener('abort', end);
  return { signal: controller.signal, end };
}

/** Runs `work` in a scope of its own, which closes whatever it opened. */
export async function scoped<Result>(
  parent: AbortSignal | undefined,
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const { signal, end } = scope(parent);
  try {
    return await work(signal);
  } finally {
    end();
  }
}

/** Lets work in flight go on for a few seconds after `stopping`. */
export function withGrace<Result>(
  stopping: AbortSignal,
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const { signal, end } = scope();
  let timer: NodeJS.Timeout | undefined;
  const countDown = () => {
    timer = setTimeout(end, 5000);
  };
  if (stopping.aborted) end();
  stopping.addEventListener('abort', countDown);
  return work(signal).finally(() => {
    stopping.removeEventListener('abort', countDown);
    clearTimeout(timer);
    end();
  });
}

/** Stops waiting for work that cannot itself be cancelled. */
export function unlessAborted<Result>(signal: AbortSignal, work: Result | Promise<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    const abort = () => reject(signal.reason);
    if (signal.aborted) abort();
    else signal.addEventListener('abort', abort);
    Promise.resolve(work)
      .then(resolve, reject)
      .finally(() => signal.removeEventListener('abort', abort));
  });
}

export function pause(durationMs: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const abort = () => {
      clearTimeout(timer);
      reject(signal.reason);
    };
    const timer = setTimeout(() => {
      signal.removeEventListener('abort', abort);
      resolve();
    }, durationMs);
    signal.addEventListener('abort', abort, { once: true });
  });
}

/** For loops that end only by being stopped. */
export const ignoreStop = (error: unknown): void => {
  if (!(error instanceof StreamError)) throw error;
};

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));
