import { defaultTimeoutMs } from '@andon/schemas/policy';
import { hashOf } from '../json.js';
import type { Desk, Settled } from './desk.js';

const maxRememberedClaims = 1000;

/** The application decides in code. Claims live in memory, so they bind one agent in one process and no other. */
export function localDesk(now: () => number): Desk {
  const claims = new Map<string, { leaseEndsMs: number; settled?: Settled }>();

  return {
    interruptId: (traceId, spanId) => `int_${hashOf([traceId, spanId]).slice(0, 32)}`,

    open: async ({ timeoutMs = defaultTimeoutMs }) => new Date(now() + timeoutMs).toISOString(),

    async verdict(_, { approval, settled, expiresAt = '' }) {
      if (settled)
        return { status: 'approved', edit: settled.edit, taken: { state: 'finished', ...settled } };
      if (approval?.decision === 'deny') return { status: 'denied', reason: approval.reason };
      if (!(now() < Date.parse(expiresAt))) return { status: 'expired' };
      if (!approval) return { status: 'pending' };
      return { status: 'approved', edit: { arguments: approval.arguments, output: approval.output } };
    },

    async claim({ digest }, { leaseMs, edit }) {
      const earlier = claims.get(digest);
      if (earlier?.settled) return { state: 'finished', ...earlier.settled };
      if (earlier) return { state: now() < earlier.leaseEndsMs ? 'running' : 'lapsed' };
      const claim = { leaseEndsMs: now() + leaseMs };
      claims.set(digest, claim);
      const [oldest = ''] = claims.keys();
      if (claims.size > maxRememberedClaims) claims.delete(oldest);
      return {
        state: 'won',
        record: async (outcome) => void Object.assign(claim, { settled: { outcome, edit } }),
      };
    },
  };
}
