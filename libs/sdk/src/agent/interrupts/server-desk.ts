import { actionIdOf } from '@andon/engine';
import { defaultBlockText, defaultTimeoutMs, maxTimeoutMs } from '@andon/schemas/policy';
import type { EscalationReason } from '@andon/schemas/vocabulary';
import type { Core } from '../../core.js';
import { AndonError, messageOf } from '../../errors.js';
import type { Review, ReviewOpening } from '../../reviews/desk.js';
import { AgentError, type AgentErrorCode } from '../errors.js';
import type { Outcome } from '../models/model.js';
import type { Hold } from '../turn/state.js';
import type { Desk, Opening, Taken, Ticket } from './desk.js';
import { detailsOf } from './verdicts.js';

const refusals: Record<string, [AgentErrorCode, string]> = {
  not_found: ['wrong_interrupt', 'Andon has no such review for this API key.'],
  digest_mismatch: [
    'digest_mismatch',
    'The review is about another operation, other arguments or another turn.',
  ],
  id_taken: [
    'already_claimed',
    'Another resumption has taken this turn further, and has asked for its next review.',
  ],
};

function failure(code: string, hold: Hold, cause?: unknown): AgentError {
  const [ours, message] = refusals[code] ?? ['server_error', `Andon could not be asked: ${messageOf(cause)}`];
  return new AgentError(ours, message, detailsOf(hold), { cause });
}

/** By name: the client may have been loaded through `require` and the agent through `import`. */
const isAndonError = (error: unknown): error is AndonError =>
  error instanceof Error && error.name === 'AndonError';

const refusedFor =
  (hold: Hold) =>
  (cause: unknown): never => {
    throw isAndonError(cause) ? failure(cause.code, hold, cause) : cause;
  };

function openingOf({ turn, hold, digest, action, queue, timeoutMs }: Opening): ReviewOpening {
  const terms = action?.metadata ?? {};
  return {
    id: hold.interrupt_id,
    trace_id: turn.trace.id,
    span_id: hold.span_id,
    project: turn.trace.project ?? null,
    environment: turn.trace.environment ?? null,
    boundary: hold.boundary,
    policy_id: action?.policy_id ?? null,
    policy_version: action?.policy_version ?? null,
    policy_name: action?.policy_name ?? hold.raised_by.join(', ').slice(0, 256),
    queue: String(terms.queue ?? queue ?? 'default'),
    escalation_reason: (terms.escalation_reason ?? 'control') as EscalationReason,
    retry_count: Number(terms.retry_count ?? 0),
    timeout_ms: Number(terms.timeout_ms ?? timeoutMs ?? defaultTimeoutMs),
    text: String(terms.text ?? defaultBlockText),
    digest,
    input: turn.request.input,
    output: hold.boundary === 'output' ? hold.output : null,
    operation: hold.boundary === 'operation' ? hold.operation : null,
    detail: hold.reason,
  };
}

function takenOf({ claim, edit }: Review, nowMs: number): Taken | undefined {
  if (!claim) return undefined;
  if (claim.status === 'claimed')
    return { state: nowMs < Date.parse(claim.lease_expires_at) ? 'running' : 'lapsed' };
  const outcome = claim.status === 'failed' ? { error: claim.error ?? '' } : { result: claim.result ?? null };
  return { state: 'finished', outcome, edit: edit ?? {} };
}

/** Well within the gateway's limit for a body. */
const maxOutcomeBytes = 512 * 1024;

/** That an operation ended must be recorded, even where what it said cannot be. */
function recordable(outcome: Outcome): Outcome {
  if (Buffer.byteLength(JSON.stringify(outcome)) <= maxOutcomeBytes) return outcome;
  return outcome.error === undefined
    ? { result: 'The operation succeeded. Its result was too large to keep.' }
    : { error: outcome.error.slice(0, 1000) };
}

/** Andon's review queue. It listens to nothing that the application or the snapshot says about a decision. */
export function serverDesk(core: Core, now: () => number): Desk {
  const { reviews } = core;

  async function reviewOf({ hold, digest }: Ticket, signal?: AbortSignal): Promise<Review> {
    const review = await reviews.get(hold.interrupt_id, { signal }).catch(refusedFor(hold));
    if (review.digest !== digest) throw failure('digest_mismatch', hold);
    return review;
  }

  return {
    interruptId: (traceId, spanId) => actionIdOf(traceId, spanId, 'control'),

    open: async (opening, signal) =>
      (await reviews.open(openingOf(opening), signal).catch(refusedFor(opening.hold))).expires_at,

    async verdict(ticket, _, signal) {
      const review = await reviewOf(ticket, signal);
      const { status, reason, text, edit } = review;
      if (status === 'pending_approval') return { status: 'pending' };
      if (status === 'approved') return { status, edit: edit ?? {}, taken: takenOf(review, now()) };
      return { status: status === 'expired' ? status : 'denied', reason: reason ?? undefined, text };
    },

    async decided(ticket, signal) {
      await reviews.outcome(await reviewOf(ticket, signal), signal).catch(refusedFor(ticket.hold));
    },

    async claim({ hold, digest }, { leaseMs }, signal) {
      const claim_id = crypto.randomUUID();
      try {
        await reviews.claim(
          hold.interrupt_id,
          { claim_id, digest, lease_ms: Math.min(leaseMs, maxTimeoutMs) },
          signal,
        );
      } catch (error) {
        const isTaken = isAndonError(error) && error.code === 'already_claimed';
        return (isTaken && takenOf(error.details as Review, now())) || refusedFor(hold)(error);
      }
      return {
        state: 'won',
        // The operation has run, so the turn goes on. Others will see an unknown outcome, and not run it again.
        record: (outcome) =>
          reviews.recordResult(hold.interrupt_id, { claim_id, ...recordable(outcome) }).then(
            () => {},
            (cause) => {
              const message = `The result of review ${hold.interrupt_id} was not recorded. ${messageOf(cause)}`;
              core.report(new AndonError('result_not_recorded', message, { cause }));
            },
          ),
      };
    },
  };
}
