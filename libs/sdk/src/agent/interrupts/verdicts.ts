import { AgentError, type AgentErrorDetails } from '../errors.js';
import type { Hold } from '../turn/state.js';
import { readApprovals } from './approval.js';
import { type Desk, digestOf, type Ticket, type Verdict } from './desk.js';
import type { Hibernation } from './snapshot.js';

export type Approved<Held extends Hold = Hold> = Extract<Verdict, { status: 'approved' }> &
  Ticket & { hold: Held };

export const detailsOf = (hold: Hold): AgentErrorDetails => ({
  interruptId: hold.interrupt_id,
  boundary: hold.boundary,
  operation: hold.boundary === 'operation' ? hold.operation.name : undefined,
});

/** The holds that are approved. One that is denied or has expired ends the turn, and nothing more runs. */
export async function approvedHolds(
  { desk, fingerprint, signal }: { desk: Desk; fingerprint: string; signal?: AbortSignal },
  { turn, settled, expires_at }: Hibernation,
  givenApprovals: unknown,
): Promise<Approved[]> {
  const approvals = readApprovals(givenApprovals, turn.holds);
  const verdicts = await Promise.all(
    turn.holds.map(async (hold) => {
      const id = hold.interrupt_id;
      const ticket = { hold, digest: digestOf(fingerprint, turn, hold) };
      const testimony = { approval: approvals.get(id), settled: settled[id], expiresAt: expires_at[id] };
      return { ...ticket, ...(await desk.verdict(ticket, testimony, signal)) };
    }),
  );
  for (const verdict of verdicts) {
    if (verdict.status !== 'denied' && verdict.status !== 'expired') continue;
    const { hold, reason, text } = verdict;
    const details = { ...detailsOf(hold), reason, text };
    const what = details.operation ?? `the ${hold.boundary}`;
    throw verdict.status === 'denied'
      ? new AgentError(
          'approval_denied',
          `The reviewer denied ${what}${reason ? `: ${reason}` : '.'}`,
          details,
        )
      : new AgentError('approval_expired', `The time to approve ${what} has passed.`, details);
  }
  return verdicts.filter((verdict) => verdict.status === 'approved');
}
