import { AgentError } from '../errors.js';
import { advance } from '../turn/advance.js';
import { abortedBy } from '../turn/deadline.js';
import type { TurnResult } from '../turn/result.js';
import { hibernated, inStretch, type Runtime } from '../turn/stretch.js';
import { digestOf } from './desk.js';
import { type ApprovedOperation, releaseOperations } from './release-operations.js';
import { releaseText } from './release-text.js';
import { readSnapshot, unsettledHolds } from './snapshot.js';
import { type Approved, approvedHolds } from './verdicts.js';

const isOperation = (approved: Approved): approved is ApprovedOperation =>
  approved.hold.boundary === 'operation';

/** For the requests that are made before the turn's clock starts again. */
async function abortable<Result>(
  signal: AbortSignal | undefined,
  work: () => Promise<Result>,
): Promise<Result> {
  try {
    signal?.throwIfAborted();
    return await work();
  } catch (error) {
    throw signal?.aborted ? abortedBy(signal) : error;
  }
}

export async function resumeTurn(
  runtime: Runtime,
  snapshot: unknown,
  approvals: unknown,
  signal: AbortSignal | undefined,
): Promise<TurnResult> {
  const { desk, keeper } = runtime;
  const hibernation = readSnapshot(snapshot, keeper);
  const { turn, elapsed_ms, expires_at } = hibernation;
  const approved = await abortable(signal, () =>
    approvedHolds({ desk, fingerprint: keeper.fingerprint, signal }, hibernation, approvals),
  );
  const [first] = approved;
  const nothingNew = approved.every(({ hold }) => Object.hasOwn(hibernation.settled, hold.interrupt_id));
  if (!first || (nothingNew && approved.length < turn.holds.length)) return hibernated(hibernation, keeper);

  return inStretch(runtime, { turn, spentMs: elapsed_ms, signal }, async (run) => {
    if (!isOperation(first)) return advance(run, await releaseText(run, turn, first));
    const released = await releaseOperations(run, turn, approved.filter(isOperation));
    if (released.turn.holds.length > 0) return { turn, expires_at, settled: released.settled };
    return advance(run, released.turn);
  });
}

export async function waitForReview(
  { desk, keeper }: Runtime,
  snapshot: unknown,
  signal?: AbortSignal,
): Promise<void> {
  const hibernation = readSnapshot(snapshot, keeper);
  const { decided } = desk;
  if (!decided)
    throw new AgentError(
      'connection_mismatch',
      'With no server there is no review to wait for: pass an approval to resume.',
    );
  const others = new AbortController();
  const either = signal ? AbortSignal.any([signal, others.signal]) : others.signal;
  const tickets = unsettledHolds(hibernation).map((hold) => ({
    hold,
    digest: digestOf(keeper.fingerprint, hibernation.turn, hold),
  }));
  if (tickets.length === 0) return;
  await abortable(signal, () => Promise.race(tickets.map((ticket) => decided(ticket, either)))).finally(() =>
    others.abort(),
  );
}
