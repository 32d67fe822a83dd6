import type { FastifyRequest } from 'fastify';
import type { App } from '../gateway.js';
import { mebibyte } from './bodies.js';
import { HttpError } from './errors.js';

/** Reading this much takes the event loop a fraction of a second, which is then all that the kill-switch waits. */
const budgetBytes = 3 * mebibyte;
/** Smaller bodies, such as commands and usual checks, never wait. */
const smallBytes = 32 * 1024;
const patienceMs = 5000;
/** A slow upload takes no processor time, so it gives up its place. */
const leaseMs = 3000;

declare module 'fastify' {
  interface FastifyContextConfig {
    /** For the kill-switch, whose small body would pass for a large one if it came in chunks. */
    neverWaits?: boolean;
  }
}

function bytesOf({ headers, routeOptions }: FastifyRequest): number {
  if (routeOptions.config.neverWaits) return 0;
  if (headers['transfer-encoding']) return budgetBytes / 4;
  return Number(headers['content-length'] ?? 0) * (headers['content-encoding'] ? 4 : 1);
}

/** Lets large bodies in a few at a time. The others wait unread, and get 429 if their turn does not come. */
export function admitLargeBodies(app: App): void {
  const waiting = new Set<() => void>();
  let admittedBytes = 0;

  function admitNext(): void {
    for (const admit of waiting) {
      if (admittedBytes >= budgetBytes) return;
      admit();
    }
  }

  app.addHook('onRequest', (request, reply, done) => {
    let bytes = bytesOf(request);
    if (bytes < smallBytes || bytes > request.routeOptions.bodyLimit * 4 || reply.raw.destroyed)
      return done();
    let isAdmitted = false;
    let timer = setTimeout(() => {
      leave();
      done(new HttpError(429, 'overloaded', 'Andon is overloaded. Send it again shortly.'));
    }, patienceMs);

    function leave(): void {
      clearTimeout(timer);
      waiting.delete(admit);
      if (isAdmitted) admittedBytes -= bytes;
      bytes = 0;
      admitNext();
    }

    function admit(): void {
      clearTimeout(timer);
      waiting.delete(admit);
      isAdmitted = true;
      admittedBytes += bytes;
      timer = setTimeout(leave, leaseMs);
      done();
    }

    reply.raw.once('close', leave);
    waiting.add(admit);
    admitNext();
  });
}
