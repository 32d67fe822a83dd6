import { z } from 'zod';
import { parseLeniently } from '../../json.js';
import { AgentError, problemsOf } from '../errors.js';
import { asJson, hashOf, isObject } from '../json.js';
import {
  type Hold,
  heldTurnSchema,
  jsonObject,
  outcomeSchema,
  type ProposedOperation,
  type Turn,
} from '../turn/state.js';
import type { Settled } from './desk.js';

export interface PendingReview {
  /** Connected, this is the review's id in the queue. */
  interrupt_id: string;
  boundary: 'input' | 'operation' | 'output';
  /** The names of the policy and the controls that interrupted. */
  raised_by: string[];
  reason: string;
  expires_at: string;
  input: string;
  operation?: ProposedOperation;
  output?: string;
}

/** A hibernated turn. Store it whole. Only `version` and `metadata` are for reading. */
export interface Snapshot {
  version: 1;
  metadata: {
    agent: string;
    trace_id: string;
    /** The first of `pending_reviews`. */
    pending_review: PendingReview;
    pending_reviews: PendingReview[];
  };
  state: unknown;
  seal: string;
}

export interface Hibernation {
  /** As it was when it was held. Approvals are bound to this, so it stays the same while they come in one by one. */
  turn: Turn;
  elapsed_ms: number;
  /** These two are by interrupt id. */
  expires_at: Record<string, string>;
  settled: Record<string, Settled>;
}

/** The agent that writes or reads a snapshot. */
export interface Keeper {
  name: string;
  fingerprint: string;
  connected: boolean;
  secret: string | undefined;
}

const envelopeSchema = z.object({
  version: z.literal(1),
  metadata: jsonObject,
  state: jsonObject,
  seal: z.string(),
});

const stateSchema = z.object({
  fingerprint: z.string(),
  turn: heldTurnSchema,
  elapsed_ms: z.number().min(0),
  expires_at: z.record(z.string(), z.string()),
  settled: z.record(
    z.string(),
    z.object({ outcome: outcomeSchema, edit: z.object({ arguments: z.unknown().optional() }) }),
  ),
});

export const unsettledHolds = ({ turn, settled }: Hibernation): Hold[] =>
  turn.holds.filter(({ interrupt_id }) => !Object.hasOwn(settled, interrupt_id));

export function writeSnapshot(hibernation: Hibernation, { name, fingerprint, secret }: Keeper): Snapshot {
  const { turn, expires_at } = hibernation;
  const pending_reviews = unsettledHolds(hibernation).map((hold) => ({
    interrupt_id: hold.interrupt_id,
    boundary: hold.boundary,
    raised_by: hold.raised_by,
    reason: hold.reason,
    expires_at: expires_at[hold.interrupt_id],
    input: turn.request.input,
    ...(hold.boundary === 'operation' && { operation: hold.operation }),
    ...(hold.boundary === 'output' && { output: hold.output }),
  }));
  const body = asJson({
    version: 1,
    metadata: { agent: name, trace_id: turn.trace.id, pending_review: pending_reviews[0], pending_reviews },
    state: { ...hibernation, fingerprint },
  }) as Omit<Snapshot, 'seal'>;
  return { ...body, seal: hashOf(body, secret) };
}

const invalid = (problem: string) =>
  new AgentError('invalid_snapshot', `The snapshot cannot be resumed: ${problem}.`);

function unsealed(given: unknown, secret: string | undefined) {
  const candidate = typeof given === 'string' ? parseLeniently(given) : given;
  if (isObject(candidate) && 'version' in candidate && candidate.version !== 1)
    throw invalid(`it has version ${JSON.stringify(candidate.version)}, and this SDK reads version 1`);
  const envelope = envelopeSchema.safeParse(candidate);
  if (envelope.error) throw invalid(problemsOf(envelope.error));
  const { seal, ...body } = envelope.data;
  // Compared as hashes, so that the time this takes says nothing about the right seal.
  if (hashOf(seal) !== hashOf(hashOf(body, secret)))
    throw invalid('it has been changed, or was sealed with another snapshotSecret');
  return body;
}

export function readSnapshot(given: unknown, keeper: Keeper): Hibernation {
  const { metadata, state } = unsealed(given, keeper.secret);
  const { data, error } = stateSchema.safeParse(asJson(state));
  if (error) throw invalid(problemsOf(error));
  const { fingerprint, ...hibernation } = data;
  if (fingerprint !== keeper.fingerprint) {
    const other =
      metadata.agent === keeper.name ? 'another version of its spec' : `the agent "${metadata.agent}"`;
    throw new AgentError('spec_mismatch', `"${keeper.name}" cannot resume a snapshot made by ${other}.`);
  }
  // An interrupt that has a review bears the id of its escalate action.
  const connected = data.turn.holds.some(({ interrupt_id }) => interrupt_id.startsWith('act_'));
  if (connected !== keeper.connected) {
    throw new AgentError(
      'connection_mismatch',
      connected
        ? 'This snapshot waits for a review in Andon, so only a connected agent can resume it.'
        : 'This snapshot was made with no server, so Andon has no review for it.',
    );
  }
  return hibernation;
}
