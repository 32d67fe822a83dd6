import { type ReceivedPart, traceKey } from '@andon/schemas/traces';
import { integerSetting, parseSettings } from '@andon/service/settings';
import type { onRequestHookHandler } from 'fastify';
import { LRUCache } from 'lru-cache';
import { z } from 'zod';
import type { Gateway } from '../gateway.js';
import { access, type Caller } from '../http/access.js';
import { mebibyte } from '../http/bodies.js';
import { HttpError } from '../http/errors.js';
import { RateLimit } from './rate-limit.js';

const settings = z.object({
  ANDON_INGEST_MAX_BODY_MIB: integerSetting(1, 256).default(24),
  ANDON_INGEST_SPANS_PER_SECOND: integerSetting(1, 1e9).default(100_000),
  ANDON_INGEST_SPANS_PER_TRACE: integerSetting(1, 1e9).default(100_000),
});

const countedTraces = 50_000;

/** The limits that all ingest routes share. Each copy of the gateway keeps its own counts. */
export function createIntake({ env, traces }: Pick<Gateway, 'env' | 'traces'>) {
  const limits = parseSettings(settings, env);
  const rate = new RateLimit(limits.ANDON_INGEST_SPANS_PER_SECOND);
  const spanCounts = new LRUCache<string, number>({ max: countedTraces });
  const rateKey = ({ workspaceId, actor }: Caller) => `${workspaceId}:${actor.id}`;

  const onRequest: onRequestHookHandler = ({ caller }, _reply, done) => {
    const nowMs = performance.now();
    const waitSeconds = rate.waitSeconds(rateKey(caller), nowMs);
    if (waitSeconds === 0) {
      rate.spend(rateKey(caller), 1, nowMs);
      return done();
    }
    const message = `This key may send ${rate.perSecond} spans a second. Send it again in ${waitSeconds} s.`;
    done(new HttpError(429, 'rate_limited', message, undefined, waitSeconds));
  };

  /** Resolves, once Kafka has the rest, with the parts whose traces are full. */
  async function write(caller: Caller, parts: ReceivedPart[], nowMs: number): Promise<Set<ReceivedPart>> {
    const refused = new Set<ReceivedPart>();
    const counts = new Map<string, number>();
    let spans = 0;
    for (const part of parts) {
      const key = traceKey(caller.workspaceId, part.trace_id);
      const count = (counts.get(key) ?? spanCounts.get(key) ?? 0) + part.spans.length;
      if (count > limits.ANDON_INGEST_SPANS_PER_TRACE) refused.add(part);
      else counts.set(key, count);
      spans += part.spans.length || 1;
    }
    // The request itself has paid for one.
    if (spans > 1) rate.spend(rateKey(caller), spans - 1, performance.now());
    const taken = parts.filter((part) => !refused.has(part));
    await traces.write(caller, taken, nowMs);
    // Counted only now, so that a sender who retries through an outage does not fill its trace.
    for (const part of taken) {
      const key = traceKey(caller.workspaceId, part.trace_id);
      spanCounts.set(key, (spanCounts.get(key) ?? 0) + part.spans.length);
    }
    return refused;
  }

  return {
    onRequest,
    /** For a route that takes traces. */
    routeOptions: {
      config: { access: access.senders, readsOwnBody: true },
      bodyLimit: limits.ANDON_INGEST_MAX_BODY_MIB * mebibyte,
      onRequest,
    },
    write,
    traceIsFull: `a trace may have at most ${limits.ANDON_INGEST_SPANS_PER_TRACE} spans in all`,
  };
}

export type Intake = ReturnType<typeof createIntake>;
