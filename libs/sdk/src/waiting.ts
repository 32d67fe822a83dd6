/** Rejects with the signal's reason as soon as it is aborted, whether or not the work heeds it. */
export function abortable<Value>(work: PromiseLike<Value> | Value, signal?: AbortSignal): Promise<Value> {
  if (!signal) return Promise.resolve(work);
  return new Promise((resolve, reject) => {
    const abort = () => reject(signal.reason);
    if (signal.aborted) abort();
    else signal.addEventListener('abort', abort, { once: true });
    Promise.resolve(work)
      .then(resolve, reject)
      .finally(() => signal.removeEventListener('abort', abort));
  });
}

export interface Patience {
  signal?: AbortSignal;
  /** Nobody waits for it, so it must not keep the process alive. */
  background?: boolean;
}

/** Node takes anything longer, Infinity included, for 1 ms. */
const maxTimerMs = 2 ** 31 - 1;

/** Resolves when the work settles or the time is up, whichever is first. */
export function atMost(
  ms: number,
  work: Promise<unknown>,
  { signal, background }: Patience = {},
): Promise<void> {
  let timer: NodeJS.Timeout;
  const over = new Promise<void>((resolve) => {
    timer = setTimeout(resolve, Math.min(ms, maxTimerMs));
    if (background) timer.unref();
    work.then(
      () => resolve(),
      () => resolve(),
    );
  });
  return abortable(over, signal).finally(() => clearTimeout(timer));
}

export const sleep = (ms: number, patience?: Patience): Promise<void> =>
  atMost(ms, new Promise(() => {}), patience);

/** A controller that follows `parent` until it is released, so that a long-lived signal gathers no listeners. */
export function linkedTo(parent: AbortSignal | undefined) {
  const controller = new AbortController();
  const follow = () => controller.abort(parent?.reason);
  if (parent?.aborted) follow();
  else parent?.addEventListener('abort', follow, { once: true });
  let timer: NodeJS.Timeout | undefined;
  return {
    controller,
    signal: controller.signal,
    abortAfter(ms: number) {
      timer = setTimeout(
        () => controller.abort(new DOMException('It timed out.', 'TimeoutError')),
        ms,
      ).unref();
    },
    release() {
      clearTimeout(timer);
      parent?.removeEventListener('abort', follow);
    },
  };
}
