import type { FastifyReply } from 'fastify';

/** Aborts when the caller goes away, the gateway starts to drain or, if given, the time is up. */
export function untilDone(reply: FastifyReply, stopping: AbortSignal, timeoutMs?: number): AbortSignal {
  const controller = new AbortController();
  const timer = timeoutMs === undefined ? undefined : setTimeout(abort, timeoutMs);
  function abort() {
    clearTimeout(timer);
    stopping.removeEventListener('abort', abort);
    controller.abort();
  }
  stopping.addEventListener('abort', abort);
  reply.raw.once('close', abort);
  if (stopping.aborted || reply.raw.destroyed) abort();
  return controller.signal;
}
