import type { Action } from '@andon/schemas/decisions';
import { hashOf } from '../json.js';
import type { Outcome } from '../models/model.js';
import type { ReviewOptions } from '../spec/control.js';
import type { Hold, ProposedOperation, Turn } from '../turn/state.js';
import type { Approval } from './approval.js';

export interface Edit {
  arguments?: unknown;
  output?: string;
}

/** An approved operation that has run, with the arguments that it ran with where they were edited. */
export interface Settled {
  outcome: Outcome;
  edit: Edit;
}

/** An approval that someone has claimed. `lapsed`: the claimer's time is up and it recorded nothing. */
export type Taken = { state: 'running' | 'lapsed' } | ({ state: 'finished' } & Settled);

export type Verdict =
  | { status: 'pending' }
  | { status: 'denied' | 'expired'; reason?: string; text?: string }
  | { status: 'approved'; edit: Edit; taken?: Taken };

export type Claim = Taken | { state: 'won'; record(outcome: Outcome): Promise<void> };

export interface Ticket {
  hold: Hold;
  digest: string;
}

export interface Opening extends Ticket, ReviewOptions {
  turn: Turn;
  /** The policy's escalation, where there is one. Its queue and timeout then apply. */
  action: Action | null;
}

/** What the resuming application says about a hold. Only a desk with no server listens. */
export interface Testimony {
  approval?: Approval;
  settled?: Settled;
  expiresAt?: string;
}

/** Whoever decides interrupts and gives out the right to act on an approval. */
export interface Desk {
  interruptId(traceId: string, spanId: string): string;
  /** Gives the time at which the review expires. */
  open(opening: Opening, signal: AbortSignal): Promise<string>;
  verdict(ticket: Ticket, testimony: Testimony, signal?: AbortSignal): Promise<Verdict>;
  claim(ticket: Ticket, terms: { leaseMs: number; edit: Edit }, signal: AbortSignal): Promise<Claim>;
  /** Resolves once the review has an outcome. Only a server has this. */
  decided?(ticket: Ticket, signal: AbortSignal): Promise<void>;
}

/**
 * What an approval is bound to: the operation with its arguments, and the whole turn around it. The server keeps
 * it, so a snapshot that differs in anything that could steer the turn has no approval.
 */
export const digestOf = (
  fingerprint: string,
  turn: Turn,
  hold: Hold,
  operation?: ProposedOperation,
): string =>
  hashOf({
    fingerprint,
    turn,
    interrupt_id: hold.interrupt_id,
    operation: operation ?? (hold.boundary === 'operation' ? hold.operation : null),
  });
